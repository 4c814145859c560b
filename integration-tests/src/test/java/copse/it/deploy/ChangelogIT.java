package copse.it.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import copse.it.Machine;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ChangelogIT {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "tar -xOf \"$0\"/copse-*.tar.gz --wildcards \"*/share/doc/$1\"",
        "dpkg-deb --fsys-tarfile \"$0\"/copse_*_all.deb | tar -xO \"./usr/share/doc/copse/$1\""
      })
  void theChangelogIsShippedAndLinkedWithTheManual(String extract) {
    String packages = Machine.home().getParent().toString();

    assertThat(Debian.run("sh", "-c", extract, packages, "CHANGELOG.md"))
        .startsWith("# Changelog")
        .contains("](install.md#upgrading)")
        .doesNotContain("](docs/");
    assertThat(Debian.run("sh", "-c", extract, packages, "install.md")).contains("](CHANGELOG.md)");
  }
}
