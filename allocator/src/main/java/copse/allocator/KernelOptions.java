package copse.allocator;

import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.zip.GZIPInputStream;

/** Reads the options that a kernel was built with. */
final class KernelOptions {
  private static final List<String> NEEDED =
      List.of(
          "CONFIG_NET_SCH_HTB",
          "CONFIG_NET_CLS_U32",
          "CONFIG_NF_TABLES",
          "CONFIG_NF_TABLES_INET",
          "CONFIG_NFT_FIB_INET",
          "CONFIG_XFRM_USER",
          "CONFIG_IP_MULTIPLE_TABLES",
          "CONFIG_IPV6_MULTIPLE_TABLES");

  private KernelOptions() {}

  /** The needed options that the first readable file has neither built in nor as a module. */
  static List<String> missing(List<Path> files) {
    return files.stream()
        .flatMap(file -> lines(file).stream())
        .findFirst()
        .map(
            lines ->
                NEEDED.stream()
                    .filter(
                        option -> !lines.contains(option + "=y") && !lines.contains(option + "=m"))
                    .toList())
        .orElse(List.of());
  }

  private static Optional<List<String>> lines(Path file) {
    try (InputStream raw = Files.newInputStream(file);
        InputStream text = file.toString().endsWith(".gz") ? new GZIPInputStream(raw) : raw) {
      return Optional.of(new String(text.readAllBytes(), StandardCharsets.UTF_8).lines().toList());
    } catch (IOException unreadable) {
      return Optional.empty();
    }
  }
}
