package copse.allocator;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class KernelOptionsTest {
  @Test
  void namesWhatTheFirstReadableFileLacks(@TempDir Path directory) throws IOException {
    Path absent = directory.resolve("config.gz");
    Path config =
        Files.writeString(
            directory.resolve("config"),
            """
            CONFIG_NET_SCH_HTB=m
            # CONFIG_NET_CLS_U32 is not set
            CONFIG_NF_TABLES=y
            CONFIG_NF_TABLES_INET=y
            CONFIG_NFT_FIB_INET=m
            CONFIG_XFRM_USER=m
            CONFIG_IP_MULTIPLE_TABLES=y
            """);

    assertThat(KernelOptions.missing(List.of(absent, config)))
        .containsExactly("CONFIG_NET_CLS_U32", "CONFIG_IPV6_MULTIPLE_TABLES");
    assertThat(KernelOptions.missing(List.of(absent))).isEmpty();
  }
}
