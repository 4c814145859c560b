package copse.agent.tls;

import static copse.agent.tls.Revocations.Verdict.DAMAGED;
import static copse.agent.tls.Revocations.Verdict.NOT_NEWER;
import static copse.agent.tls.Revocations.Verdict.NOT_TRUSTED;
import static copse.agent.tls.Revocations.Verdict.TAKEN;
import static copse.agent.tls.Signer.NO_NUMBER;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.protobuf.ByteString;
import java.io.IOException;
import java.math.BigInteger;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.bouncycastle.asn1.x509.CRLNumber;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.IssuingDistributionPoint;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class RevocationsTest {
  @TempDir Path root;
  private Signer ca;
  private PemFiles files;
  private PemFiles thief;
  private Credentials own;

  @BeforeEach
  void issue() throws Exception {
    ca = new Signer(root.resolve("ca"), "Ours");
    files = ca.issue("own");
    thief = ca.issue("thief");
    own = Credentials.load(files);
  }

  private void place(ByteString list) throws IOException {
    Files.writeString(
        Revocations.beside(files.ca()), Authority.pem("X509 CRL", list.toByteArray()));
    own.refresh();
  }

  private Revocations.Verdict offer(ByteString list) {
    return own.revocations().offer(list);
  }

  private boolean refuses(PemFiles holder) throws IOException {
    return own.revocations().revokeAnyOf(Pem.read(holder.certificate()).certificates());
  }

  private void restart() throws Exception {
    List<ByteString> kept = own.revocations().toKeep();
    own = Credentials.load(files);
    own.revocations().restore(kept);
  }

  @Test
  void anOlderFileOrNoneAdmitsNobodyAgainEvenAfterARestart() throws Exception {
    place(ca.list(2, 200, thief));
    place(ca.list(1, 100));
    assertThat(refuses(thief)).isTrue();
    restart();
    assertThat(refuses(thief)).isTrue();
    assertThat(own.revocations().problem()).isEmpty();

    Files.delete(Revocations.beside(files.ca()));
    own.refresh();
    restart();
    assertThat(refuses(thief)).isTrue();
    assertThat(refuses(files)).isFalse();
  }

  @ParameterizedTest
  @CsvSource({
    "5, 100, 6, 50, TAKEN",
    "5, 100, 4, 200, NOT_NEWER",
    "127, 100, 128, 100, TAKEN",
    "256, 100, 255, 100, NOT_NEWER",
    "5, 100, 5, 101, TAKEN",
    "5, 100, 5, 100, NOT_NEWER",
    "-1, 100, -1, 101, TAKEN",
    "-1, 100, -1, 99, NOT_NEWER",
    "-1, 100, 0, 50, TAKEN",
    "0, 100, -1, 200, NOT_NEWER"
  })
  void listsRankByNumberAndThenByDate(
      long heldNumber, long heldSecond, long number, long second, Revocations.Verdict verdict)
      throws Exception {
    offer(ca.list(heldNumber, heldSecond, thief));

    assertThat(offer(ca.list(number, second, files))).isEqualTo(verdict);
    assertThat(own.isRevoked()).isEqualTo(verdict == TAKEN);
    assertThat(own.revocations().newest()).hasSize(1);
  }

  @Test
  void ofTwoListsWithoutNumbersFromOneSecondTheLongerWins() throws Exception {
    assertThat(offer(ca.list(NO_NUMBER, 100))).isEqualTo(TAKEN);
    assertThat(offer(ca.list(NO_NUMBER, 100, thief))).isEqualTo(TAKEN);
    assertThat(offer(ca.list(NO_NUMBER, 100))).isEqualTo(NOT_NEWER);
  }

  @Test
  void aLaterFileWithALowerNumberCountsHereAndIsReported() throws Exception {
    offer(ca.list(9, 100));
    place(ca.list(1, 200, thief));

    assertThat(refuses(thief)).isTrue();
    assertThat(own.revocations().problem().orElseThrow()).contains("number 9", "higher number");
  }

  @Test
  void aListThatTheAuthorityDidNotSignChangesNothing() throws Exception {
    ByteString real = ca.list(1, 100, thief);
    ByteString forged = new Signer(root.resolve("forger"), "Ours").list(2, 200, files);
    offer(real);

    assertThat(offer(forged)).isEqualTo(NOT_TRUSTED);
    assertThat(offer(new Signer(root.resolve("other"), "Theirs").list(2, 200)))
        .isEqualTo(NOT_TRUSTED);
    assertThat(offer(real.substring(0, 50))).isEqualTo(DAMAGED);
    assertThat(offer(ByteString.EMPTY)).isEqualTo(DAMAGED);
    place(forged);

    assertThat(own.revocations().toKeep()).containsExactly(real);
    assertThat(own.isRevoked()).isFalse();
    assertThatThrownBy(this::restart).hasMessageContaining("crl.pem was not signed by CN=Ours");
  }

  @Test
  void aDeltaOrAPartDoesNotReplaceTheFullList() throws Exception {
    offer(ca.list(1, 100, thief));
    for (Extension kind :
        List.of(
            Extension.create(Extension.deltaCRLIndicator, true, new CRLNumber(BigInteger.ONE)),
            Extension.create(
                Extension.issuingDistributionPoint,
                true,
                new IssuingDistributionPoint(null, false, true)))) {
      assertThat(offer(ca.list(2, 200, List.of(kind)))).isEqualTo(TAKEN);
    }

    assertThat(refuses(thief)).isTrue();
  }

  @Test
  void aNewAuthorityOfTheSameNameStartsItsOwnNumbersAndTheOldListAwaitsItsReturn()
      throws Exception {
    offer(ca.list(1000, 100, thief));
    Signer next = new Signer(root.resolve("next"), "Ours");
    PemFiles before = files;
    files = next.issue("own");
    restart();

    assertThat(own.revocations().newest()).isEmpty();
    assertThat(offer(next.list(1, 50, thief))).isEqualTo(TAKEN);
    assertThat(refuses(thief)).as("the same serial number from the other key").isFalse();

    restart();
    Files.writeString(files.ca(), Files.readString(next.ca()) + Files.readString(before.ca()));
    own.refresh();
    assertThat(refuses(thief)).isTrue();
    assertThat(own.revocations().newest()).hasSize(2);
  }

  @Test
  void aFileOfAnUnknownAuthorityCountsButIsNotPassedOn() throws Exception {
    Signer other = new Signer(root.resolve("other"), "Theirs");
    PemFiles theirs = other.issue("guest");
    place(other.list(1, 100, theirs));

    assertThat(refuses(theirs)).isTrue();
    assertThat(own.revocations().newest()).isEmpty();
  }

  @Test
  void aBadRenewalHoldsUpNoRevocation() throws Exception {
    Files.writeString(files.key(), "half a key");
    place(ca.list(1, 100, thief));

    assertThat(refuses(thief)).isTrue();
  }
}
