package copse.it.operate;

import copse.it.Testbed;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/** Brings a port of a lab router's loopback to this machine's, as {@code ssh -L} would. */
final class PortForward implements AutoCloseable {
  private final ServerSocket listener = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final List<Process> pipes = new CopyOnWriteArrayList<>();

  PortForward(Testbed lab, String router, int port) throws IOException {
    ProcessBuilder pipe =
        lab.lab()
            .command(
                lab.router(router),
                List.of(
                    "bash",
                    "-c",
                    "exec 3<>/dev/tcp/127.0.0.1/" + port + "; cat <&0 >&3 & cat <&3; kill $!"));
    threads.execute(() -> accept(pipe));
  }

  int port() {
    return listener.getLocalPort();
  }

  private void accept(ProcessBuilder pipe) {
    try {
      while (true) {
        Socket near = listener.accept();
        Process far = pipe.start();
        pipes.add(far);
        copy(near.getInputStream(), far.getOutputStream());
        copy(far.getInputStream(), near.getOutputStream());
      }
    } catch (IOException closed) {
      threads.shutdown();
    }
  }

  private void copy(InputStream from, OutputStream to) {
    threads.execute(
        () -> {
          byte[] buffer = new byte[1 << 16];
          try (to) {
            for (int length = from.read(buffer); length >= 0; length = from.read(buffer)) {
              to.write(buffer, 0, length);
              to.flush();
            }
          } catch (IOException closed) {
            // The browser drops connections as it likes.
          }
        });
  }

  @Override
  public void close() throws IOException {
    listener.close();
    for (Process pipe : pipes) {
      pipe.descendants().forEach(ProcessHandle::destroy);
      pipe.destroy();
    }
  }
}
