package copse.cli.group;

import picocli.CommandLine.Command;

/** {@code copse group}, which only holds its subcommands. */
@Command(
    name = "group",
    description = "Create, show and change groups.",
    synopsisSubcommandLabel = "COMMAND")
public final class GroupCommand {}
