package copse.agent.state;

import java.io.IOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.Objects;

/** Words for file errors, whose own message is often just the path. */
public final class FileErrors {
  private FileErrors() {}

  public static String reason(IOException failure) {
    if (failure instanceof AccessDeniedException) {
      return "permission denied for the user " + System.getProperty("user.name");
    }
    if (failure instanceof NoSuchFileException) {
      return "no such file or directory";
    }
    if (failure instanceof FileAlreadyExistsException obstacle) {
      return obstacle.getFile() + " is in the way";
    }
    String reason =
        failure instanceof FileSystemException known ? known.getReason() : failure.getMessage();
    return Objects.requireNonNullElse(reason, failure.getClass().getSimpleName());
  }
}
