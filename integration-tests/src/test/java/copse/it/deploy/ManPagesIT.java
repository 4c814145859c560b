package copse.it.deploy;

import static org.assertj.core.api.Assertions.assertThat;

import copse.it.Machine;
import org.junit.jupiter.api.Test;

class ManPagesIT {
  private static String page(String file) {
    return Debian.run(
        "sh",
        "-c",
        "tar -xOf \"$0\"/copse-*.tar.gz --wildcards \"*/share/man/$1.gz\" | gunzip",
        Machine.home().getParent().toString(),
        file);
  }

  @Test
  void everyCommandHasAPageWithItsOptions() {
    assertThat(page("man1/copse.1")).contains("\\fBapply\\fP", "Exit codes");
    assertThat(page("man1/copse-lab-cut.1")).contains(".TH \"COPSE\\-LAB\\-CUT\" \"1\"");
    assertThat(page("man1/copse-group-create.1"))
        .contains("\\fB\\-\\-alpha\\fP=\\fIFACTOR\\fP")
        .doesNotContain("%n");
    assertThat(page("man1/copse-lab-exec.1")).contains("NODE \\-\\- COMMAND");
    assertThat(page("man8/copsed.8")).contains(".TH \"COPSED\" \"8\"", "\\-\\-check", "SIGHUP");
  }
}
