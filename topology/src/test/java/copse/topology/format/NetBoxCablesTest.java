package copse.topology.format;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import copse.topology.Topology;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What NetBox's export of all data holds beside plain links. */
class NetBoxCablesTest {
  private static final String HEADER =
      "Termination A,Termination B,Device A,Device B,Site A,Site B,Type,Cost\n";

  @TempDir Path folder;

  private Topology read(String rows) throws IOException {
    return new Samples(folder).read("cables.csv", HEADER + rows.replace('`', '\n') + "\n");
  }

  private static List<String> links(Topology topology) {
    return topology.listedLinks().stream()
        .map(link -> link.a().id() + " " + link.b().id())
        .toList();
  }

  @ParameterizedTest
  @CsvSource({
    "1, 7, Power, power cables",
    "PSU1, 7, '', power cables",
    "PS0, 7, '', power cables",
    "A, Power Outlet 3, '', power cables",
    "Console, Port 1, CAT5e, console cables",
    "con 0, Port 1, '', console cables",
    "rear, ttyS12, CAT6, console cables",
    "Serial, 3, '', console cables",
    "1, 2, USB, console cables",
    "mgmt0, ge1, CAT6, cables to management ports",
    "ge1, iDRAC, CAT6, cables to management ports"
  })
  void cablesThatCarryNoRoutedTrafficAreLeftOut(String a, String b, String type, String kind)
      throws IOException {
    Topology network = read("e0,e0,r1,r2,Oslo,Oslo`" + a + "," + b + ",r1,box,Oslo,Oslo," + type);
    assertThat(links(network)).containsExactly("r1 r2");
    assertThat(network.routers()).hasSize(2);
    assertThat(network.warnings()).containsExactly(kind + " were left out: 1");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"Serial0/0/0", "enp1s0", "combo1", "Connection 2", "eth0 (to power room)", "fxp1"})
  void portsWithSimilarNamesAreLinks(String port) throws IOException {
    assertThat(links(read(port + ",e0,r1,r2,Oslo,Oslo"))).containsExactly("r1 r2");
  }

  @Test
  void anImportSaysOfWhatKindAPortIs() throws IOException {
    String cables =
        """
        side_a_site,side_a_device,side_a_type,side_a_name,side_b_site,side_b_device,side_b_type,side_b_name
        Oslo,r,dcim.interface,aux,Rome,r,dcim.interface,e0
        Oslo,r,dcim.consoleport,1,Oslo,ts,dcim.consoleserverport,1
        Oslo,r,dcim.powerport,1,Oslo,pdu,dcim.poweroutlet,1
        """;
    assertThat(links(new Samples(folder).read("c.csv", cables))).containsExactly("r@Oslo r@Rome");
  }

  @Test
  void devicesOfOneNameInTwoSitesAreTwo() throws IOException {
    Topology network = read("e0,e0,r1,sw,Oslo,Oslo`e0,e0,r2,sw,\"Rome, EUR\",\"Rome, EUR\"");
    assertThat(links(network)).containsExactly("r1 sw@Oslo", "r2 sw@Rome, EUR");
    assertThat(network.find("sw@oslo").id()).isEqualTo("sw@Oslo");
    assertThatThrownBy(() -> network.find("sw")).hasMessageContaining("sw (sw@Oslo)");
  }

  @Test
  void aBreakoutCableLinksOneDeviceToSeveral() throws IOException {
    Topology network =
        read(
            """
            et0,"e1,e1,e2",spine,"l1,l2",Oslo,Oslo
            "e3,e4",et1,l1,spine,Oslo,Oslo
            e5,e0,l1,"a,b",Oslo,Oslo
            e0,e1,l2,far,Rome,Rome
            et2,"e6,e6",spine,"l3,l2",Oslo,"Rome,Riga"
            """);
    assertThat(links(network))
        .containsExactly(
            "spine l1",
            "spine l2@Oslo",
            "spine l1",
            "l1 a,b",
            "l2@Rome far",
            "spine l3",
            "spine l2@Rome");
  }

  @Test
  void circuitsInARowAreOneLinkWithTheCostOfAnyOfItsCables() throws IOException {
    Topology network =
        read(
            """
            e0,C1: Termination A,r1,,Oslo,Oslo,,40
            C2: Termination A,C1: Termination Z,,,Riga,Riga
            C2: Termination Z,e0,,r2,Rome,Rome
            """);
    assertThat(Samples.links(network)).isEqualTo("r1-r2 40");
    assertThat(network.warnings()).isEmpty();
  }

  @Test
  void aCostMayHaveADecimalComma() throws IOException {
    assertThat(Samples.links(read("e0,e0,r1,r2,,,,\"1.200,0\""))).isEqualTo("r1-r2 1200");
  }

  @Test
  void twoExportsMayBeJoined() throws IOException {
    assertThat(links(read("e0,e0,r1,r2`" + HEADER + "e1,e0,r2,r3")))
        .containsExactly("r1 r2", "r2 r3");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          e0,e0,x,y`"1,2","1,2","a,b","c,d"                      | line 3: the cable has several devices at each end
          e0,e0,sw,sw,Oslo,Rome`e1,e0,sw,r1,,Oslo                | line 3: several sites have a device 'sw'
          e0,e0,sw,sw,Oslo,Rome`0,"1,2",r,"a,sw",Oslo,"Oslo,Rome" | line 3: several sites have a device 'sw'
          e0,e0,r1,r2,,,,1,5                                     | line 2: the row has more cells than the header
          1,1,r1,pdu,,,Power                                     | no cable is a link, since power cables are left out
          e0,7: Termination A,r1,`e0,7: Termination A,r2,        | line 3: '7: Termination A' also has the cable of line 2
          """)
  void whatTheExportLeavesOpenIsRefused(String rows, String message) {
    assertThatThrownBy(() -> read(rows)).hasMessageContaining(message);
  }
}
