package copse.agent.process;

import copse.netlink.Disposition;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.TimeUnit;

/** The signals that the agent answers, queued for its main thread. */
public final class Signals {
  /** What a signal asks for. */
  public enum Wish {
    RELOAD,
    STOP
  }

  private final BlockingQueue<Wish> wishes = new ArrayBlockingQueue<>(16);

  /** Takes the signals over from the JVM, which would exit on each of them. */
  public Signals() {
    // The JVM takes no handler for a signal that it inherited as ignored, as under nohup.
    Disposition.reset(Disposition.SIGHUP);
    handle("HUP", Wish.RELOAD);
    handle("TERM", Wish.STOP);
    handle("INT", Wish.STOP);
  }

  /** Waits for the next signal, but no longer than this. */
  public Optional<Wish> await(Duration patience) throws InterruptedException {
    return Optional.ofNullable(wishes.poll(patience.toMillis(), TimeUnit.MILLISECONDS));
  }

  /** JEP 260 keeps sun.misc.Signal available, but javac's warning about it cannot be silenced. */
  private void handle(String name, Wish wish) {
    InvocationHandler enqueue =
        (proxy, method, arguments) -> {
          wishes.put(wish);
          return wish;
        };
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      signal
          .getMethod("handle", signal, handler)
          .invoke(
              null,
              signal.getConstructor(String.class).newInstance(name),
              Proxy.newProxyInstance(
                  getClass().getClassLoader(), new Class<?>[] {handler}, enqueue));
    } catch (ReflectiveOperationException unavailable) {
      throw new IllegalStateException("this JVM cannot handle SIG" + name, unavailable);
    }
  }
}
