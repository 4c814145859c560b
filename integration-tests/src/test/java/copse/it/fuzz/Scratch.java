package copse.it.fuzz;

import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.Arrays;

/** Small helpers that the targets share. */
final class Scratch {
  /** In the fuzzer's process, a directory that {@link FuzzIT} made for it and will remove. */
  static final Path DIRECTORY = Path.of(System.getProperty("java.io.tmpdir"));

  private Scratch() {}

  /** An input whose first byte chooses what the rest is. */
  static byte[] tagged(int tag, byte[] rest) {
    return ByteBuffer.allocate(1 + rest.length).put((byte) tag).put(rest).array();
  }

  static int tag(byte[] input, int choices) {
    return input.length == 0 ? 0 : Byte.toUnsignedInt(input[0]) % choices;
  }

  static byte[] rest(byte[] input) {
    return Arrays.copyOfRange(input, Math.min(1, input.length), input.length);
  }
}
