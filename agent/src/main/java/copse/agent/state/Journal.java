package copse.agent.state;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.file.StandardOpenOption.CREATE;
import static java.nio.file.StandardOpenOption.READ;
import static java.nio.file.StandardOpenOption.TRUNCATE_EXISTING;
import static java.nio.file.StandardOpenOption.WRITE;

import java.io.BufferedInputStream;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import java.util.Collection;
import java.util.Set;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;

/**
 * A file of checksummed records that only grows. One thread appends; another may {@link #sync}.
 *
 * <p>The head says how much of the file has reached the disk. That is what tells damage, which must
 * stop the agent, from the torn end of a write that a crash interrupted, which must not.
 */
final class Journal implements Closeable {
  /** state.proto says what each format means. */
  private static final int FIRST_FORMAT = 1;

  static final int NEWEST_FORMAT = 2;
  private static final byte[] MAGIC = "COPSE\r\n\0".getBytes(US_ASCII);
  private static final int HEAD_BYTES = MAGIC.length + Integer.BYTES + Long.BYTES + Integer.BYTES;
  private static final int FRAME_BYTES = 2 * Integer.BYTES;
  private static final int MAX_RECORD_BYTES = 16 << 20;

  /** Bounds the native buffer that the JDK keeps for a thread's writes. */
  private static final int CHUNK_BYTES = 64 << 10;

  private final FileChannel channel;
  private volatile int format;
  private volatile long length;
  private long synced;

  /** The file cannot be used as it is, and has not been touched. */
  static final class Unusable extends IOException {
    private static final long serialVersionUID = 1;

    Unusable(String problem) {
      super(problem);
    }
  }

  /** Takes each record of a file in turn. */
  interface Reader {
    void accept(byte[] record) throws Unusable;
  }

  private Journal(FileChannel channel) {
    this.channel = channel;
  }

  /** Replaces the file in one step. On failure the old one is whole. */
  static Journal create(Path file, int format, Collection<byte[]> records) throws IOException {
    Path partial = file.resolveSibling(file.getFileName() + ".new");
    Journal journal =
        new Journal(
            FileChannel.open(
                partial,
                Set.of(CREATE, TRUNCATE_EXISTING, WRITE),
                PosixFilePermissions.asFileAttribute(
                    PosixFilePermissions.fromString("rw-------"))));
    try {
      journal.format = format;
      journal.length = HEAD_BYTES;
      journal.append(records);
      journal.writeHead(journal.length);
      journal.channel.force(true);
      Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException failure) {
      journal.channel.close();
      Files.deleteIfExists(partial);
      throw failure;
    }
    try (FileChannel directory = FileChannel.open(file.resolveSibling("."), READ)) {
      directory.force(true);
    } catch (IOException unsupported) {
      // The new file is in place and must be used, whether or not its name is on the disk yet.
      LoggerFactory.getLogger(Journal.class)
          .warn("cannot sync the directory of {}: {}", file, FileErrors.reason(unsupported));
    }
    return journal;
  }

  /** Reads every record, and drops a torn end. */
  static Journal open(Path file, Reader reader) throws IOException {
    Journal journal = new Journal(FileChannel.open(file, READ, WRITE));
    try {
      journal.replay(reader);
      long torn = journal.channel.size() - journal.length;
      if (torn > 0) {
        LoggerFactory.getLogger(Journal.class)
            .warn("dropped {} bytes of an unfinished write at the end of {}", torn, file);
        journal.channel.truncate(journal.length);
      }
      return journal;
    } catch (IOException failure) {
      journal.channel.close();
      throw failure;
    }
  }

  private void replay(Reader reader) throws IOException {
    InputStream in = new BufferedInputStream(Channels.newInputStream(channel));
    long promised = readHead(in.readNBytes(HEAD_BYTES));
    long sound = HEAD_BYTES;
    for (byte[] record = readRecord(in); record != null; record = readRecord(in)) {
      reader.accept(record);
      sound += bytesOf(record);
    }
    if (sound < promised) {
      throw new Unusable(
          channel.size() < promised
              ? "is damaged: it has " + channel.size() + " of its " + promised + " bytes"
              : "is damaged: the record at byte " + sound + " fails its checksum");
    }
    length = sound;
    synchronized (this) {
      synced = promised;
    }
  }

  private long readHead(byte[] head) throws Unusable {
    if (head.length < HEAD_BYTES || !Arrays.equals(head, 0, MAGIC.length, MAGIC, 0, MAGIC.length)) {
      throw new Unusable("is damaged: it does not start as a state file does");
    }
    ByteBuffer fields = ByteBuffer.wrap(head).position(MAGIC.length);
    format = fields.getInt();
    long promised = fields.getLong();
    if (fields.getInt() != checksum(Arrays.copyOf(head, HEAD_BYTES - Integer.BYTES))) {
      throw new Unusable("is damaged: its head fails its checksum");
    }
    if (format < FIRST_FORMAT || format > NEWEST_FORMAT) {
      throw new Unusable(
          "has format "
              + format
              + ", from a newer Copse; this one reads formats up to "
              + NEWEST_FORMAT);
    }
    return promised;
  }

  /** Null at the end, and at the first record that is not sound. */
  private static byte @Nullable [] readRecord(InputStream in) throws IOException {
    ByteBuffer frame = ByteBuffer.wrap(in.readNBytes(FRAME_BYTES));
    if (frame.limit() < FRAME_BYTES) {
      return null;
    }
    int size = frame.getInt();
    if (size < 0 || size > MAX_RECORD_BYTES) {
      return null;
    }
    byte[] record = in.readNBytes(size);
    return record.length == size && frame.getInt() == recordChecksum(record) ? record : null;
  }

  /** On return the records survive the process. On failure none of them is in the file. */
  void append(Collection<byte[]> records) throws IOException {
    ByteBuffer frames = ByteBuffer.allocate(records.stream().mapToInt(Journal::bytesOf).sum());
    for (byte[] record : records) {
      if (record.length > MAX_RECORD_BYTES) {
        throw new IOException("a record is above the limit of 16 MiB");
      }
      frames.putInt(record.length).putInt(recordChecksum(record)).put(record);
    }
    long start = length;
    try {
      write(frames.array(), start);
    } catch (IOException failure) {
      channel.truncate(start);
      throw failure;
    }
    length = start + frames.capacity();
  }

  /** On return all that was appended before survives a loss of power. */
  synchronized void sync() throws IOException {
    long reached = length;
    if (reached > synced && channel.isOpen()) {
      channel.force(false);
      // The head follows the data, so whenever it reaches the disk it is true.
      writeHead(reached);
    }
  }

  int format() {
    return format;
  }

  /** What a record takes in the file. */
  static int bytesOf(byte[] record) {
    return FRAME_BYTES + record.length;
  }

  long bytes() {
    return length;
  }

  private synchronized void writeHead(long onDisk) throws IOException {
    byte[] fields =
        ByteBuffer.allocate(HEAD_BYTES - Integer.BYTES)
            .put(MAGIC)
            .putInt(format)
            .putLong(onDisk)
            .array();
    write(ByteBuffer.allocate(HEAD_BYTES).put(fields).putInt(checksum(fields)).array(), 0);
    synced = onDisk;
  }

  private void write(byte[] bytes, long position) throws IOException {
    for (int done = 0; done < bytes.length; ) {
      done +=
          channel.write(
              ByteBuffer.wrap(bytes, done, Math.min(CHUNK_BYTES, bytes.length - done)),
              position + done);
    }
  }

  private static int recordChecksum(byte[] record) {
    return checksum(ByteBuffer.allocate(Integer.BYTES).putInt(record.length).array(), record);
  }

  private static int checksum(byte[]... parts) {
    CRC32C crc = new CRC32C();
    for (byte[] part : parts) {
      crc.update(part);
    }
    return (int) crc.getValue();
  }

  @Override
  public synchronized void close() throws IOException {
    channel.close();
  }
}
