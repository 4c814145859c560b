package copse.lab.container;

import copse.lab.layout.LabOptions;
import copse.lab.runtime.Shell;
import java.io.IOException;
import java.util.List;

/** Podman or Docker, whose command lines are alike in all that a lab needs. */
record Engine(String program) {
  static Engine of(LabOptions.Isolation isolation) throws IOException {
    return new Engine(
        isolation == LabOptions.Isolation.DOCKER
            ? Shell.locate("docker", "docker.io")
            : Shell.locate("podman", "podman"));
  }

  List<String> command(String... words) {
    return Shell.join(List.of(program), words);
  }

  /** The lines of the command's output. */
  List<String> run(String... words) throws IOException {
    return Shell.run(command(words)).lines().toList();
  }

  /** The images of a repository that are on this machine, as {@code repository:tag}. */
  List<String> images(String repository) throws IOException {
    return run("images", "--format", "{{.Repository}}:{{.Tag}}").stream()
        .filter(image -> image.startsWith(repository + ":"))
        .toList();
  }
}
