package copse.allocator.rtnetlink;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HardwareTest {
  @ParameterizedTest
  @CsvSource({
    "'', igb, , false",
    "dsa, dsa, , false",
    "'', virtio_net, , true",
    "'', vif, , true",
    "veth, veth, , true",
    "wireguard, '', , true",
    "vlan, '', real, false",
    "vlan, '', virtual, true",
    "macvlan, macvlan, , true",
    "bond, bonding, real real, false",
    "bond, bonding, real virtual, true"
  })
  void anInterfaceIsVirtualByItsKindItsDriverOrWhatLiesBeneathIt(
      String kind, String driver, String beneath, boolean virtual) {
    List<NetDevice> ports =
        Stream.ofNullable(beneath)
            .flatMap(words -> Stream.of(words.split(" ")))
            .map(word -> port(word.equals("virtual")))
            .toList();

    assertThat(Hardware.isVirtual(kind, driver, ports)).isEqualTo(virtual);
  }

  private static NetDevice port(boolean virtual) {
    return new NetDevice(
        "eth1",
        2,
        true,
        virtual,
        Optional.empty(),
        1500,
        "",
        24,
        Optional.empty(),
        true,
        false,
        Map.of());
  }
}
