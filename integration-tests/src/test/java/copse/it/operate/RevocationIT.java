package copse.it.operate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import copse.agent.tls.Register;
import copse.it.Testbed;
import copse.lab.layout.LabOptions;
import copse.proto.admin.v1.GetNodeRequest;
import copse.proto.admin.v1.Node;
import copse.proto.admin.v1.RevocationListStatus;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** On a line of five routers, a to e, of which only a is ever given a revocation list. */
@Tag("full")
class RevocationIT {
  private static final Duration PATIENCE = Duration.ofSeconds(60);

  @TempDir Path scratch;

  @Test
  void aListReachesEveryRouterAndOutlastsRestarts() throws Exception {
    Path line = Files.writeString(scratch.resolve("line.csv"), "from,to\na,b\nb,c\nc,d\nd,e\n");
    try (Testbed lab = Testbed.up("revoke", line, LabOptions.DEFAULT)) {
      Path ca = lab.layout().directory().resolve("_ca");
      Register register = new Register(ca);
      String pki = " --dir " + ca;
      lab.sh("a", "copse pki client first --role admin" + pki).ok();
      lab.sh("a", "copse pki client second --role admin" + pki).ok();

      register.revoke("first");
      Path older = Files.copy(register.revocationList(), scratch.resolve("older.pem"));
      place(lab, "a", older);
      awaitRevoked(lab, "e", 1);

      aRouterThatWasDownCatchesUp(lab, register);
      aRevokedRouterIsShutOutFromAfar(lab, register);

      // With its one good neighbour away and an older file, only its own state can tell d.
      lab.lab().kill(lab.router("c"));
      lab.lab().kill(lab.router("d"));
      lab.lab().kill(lab.router("e"));
      place(lab, "d", older);
      lab.lab().start(lab.router("d"));
      awaitRevoked(lab, "d", 3);
      lab.lab().start(lab.router("e"));
      await()
          .atMost(PATIENCE)
          .untilAsserted(
              () -> assertThat(lab.sh("d", "copse neighbours").ok()).contains("revoked"));
      assertThat(node(lab, "d").getConnectedNeighbourCount()).isZero();
    }
  }

  private static void aRouterThatWasDownCatchesUp(Testbed lab, Register register)
      throws IOException {
    lab.lab().kill(lab.router("d"));
    register.revoke("second");
    place(lab, "a", register.revocationList());
    awaitRevoked(lab, "c", 2);
    awaitRevoked(lab, "e", 1);
    lab.lab().start(lab.router("d"));
    awaitRevoked(lab, "e", 2);
  }

  private static void aRevokedRouterIsShutOutFromAfar(Testbed lab, Register register)
      throws IOException {
    register.revoke(tls(lab, "e").resolve("node.pem").toString());
    place(lab, "a", register.revocationList());
    await()
        .atMost(PATIENCE)
        .untilAsserted(
            () -> {
              assertThat(node(lab, "d").getConnectedNeighbourCount()).isOne();
              assertThat(node(lab, "e").getProblemsList())
                  .contains("the certificate was revoked; issue a new one");
            });
  }

  private static Path tls(Testbed lab, String router) {
    return lab.layout().directory(lab.router(router)).resolve("tls");
  }

  private static void place(Testbed lab, String router, Path list) throws IOException {
    Files.copy(list, tls(lab, router).resolve("crl.pem"), StandardCopyOption.REPLACE_EXISTING);
  }

  private static Node node(Testbed lab, String router) {
    return lab.admin(router).getNode(GetNodeRequest.getDefaultInstance()).getNode();
  }

  private static void awaitRevoked(Testbed lab, String router, int certificates) {
    await()
        .atMost(PATIENCE)
        .ignoreExceptions()
        .untilAsserted(
            () ->
                assertThat(node(lab, router).getRevocationListsList())
                    .map(RevocationListStatus::getCertificateCount)
                    .containsExactly(certificates));
  }
}
