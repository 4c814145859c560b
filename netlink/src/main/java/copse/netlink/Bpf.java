package copse.netlink;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/** A socket filter in classic BPF. Offsets count from the start of the netlink header. */
public final class Bpf {
  private static final int LINE_BYTES = 8;

  private record Line(int operation, int skipIfTrue, int skipIfFalse, int operand) {}

  private final List<Line> lines = new ArrayList<>();

  public Bpf loadByte(int offset) {
    return add(new Line(0x30, 0, 0, offset));
  }

  /** Reads four bytes as big-endian, whatever the host's order. */
  public Bpf loadWord(int offset) {
    return add(new Line(0x20, 0, 0, offset));
  }

  /** Compares what was loaded last, and skips that many lines. */
  public Bpf ifEqual(int value, int skipIfTrue, int skipIfFalse) {
    return add(new Line(0x15, skipIfTrue, skipIfFalse, value));
  }

  /** Keeps all of the message. Listeners share its buffer, so a trim would cut it for them too. */
  public Bpf keep() {
    return add(new Line(0x06, 0, 0, -1));
  }

  public Bpf drop() {
    return add(new Line(0x06, 0, 0, 0));
  }

  int length() {
    return lines.size();
  }

  ByteBuffer pinned() {
    ByteBuffer code = Libc.pinned(LINE_BYTES * lines.size());
    for (Line line : lines) {
      code.putShort((short) line.operation)
          .put((byte) line.skipIfTrue)
          .put((byte) line.skipIfFalse)
          .putInt(line.operand);
    }
    return code;
  }

  private Bpf add(Line line) {
    lines.add(line);
    return this;
  }
}
