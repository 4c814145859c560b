package copse.agent.process;

import org.slf4j.LoggerFactory;

/**
 * Ends the process after an internal error. An agent that went on half updated could harm every
 * group, while one that stops harms none: the kernel forwards, and systemd starts it again.
 */
public final class FailStop {
  /** EX_SOFTWARE of sysexits.h. */
  public static final int EXIT_CODE = 70;

  private FailStop() {}

  /** Makes an exception that ends any thread end the process. */
  public static void install() {
    Thread.setDefaultUncaughtExceptionHandler((thread, bug) -> stop(bug));
  }

  /** Runs work for an executor that would only log what it throws. */
  public static void guard(Runnable work) {
    try {
      work.run();
    } catch (RuntimeException | Error bug) {
      stop(bug);
    }
  }

  /** Does not return, and writes nothing more to the kernel or the disk. */
  public static void stop(Throwable bug) {
    try {
      LoggerFactory.getLogger(FailStop.class)
          .error("stopping after an internal error; reservations stay in the kernel", bug);
      Logging.flush();
    } finally {
      Runtime.getRuntime().halt(EXIT_CODE);
    }
  }
}
