package dev.coppice.shell.internal;

import dev.coppice.shell.internal.command.Output;
import dev.coppice.shell.internal.control.SessionVariables;
import java.util.List;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.IntSupplier;
import java.util.stream.Stream;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Job;
import org.apache.felix.service.command.Process;

/** Finds out where the output of the running command goes. */
final class Terminals {
    private static final int STANDARD_OUTPUT = 1;

    private Terminals() {}

    static Output.Channel channelOf(CommandSession gogo) {
        Process process = Process.Utils.current();
        boolean direct = process != null && isDirect(process);
        boolean piped = process != null && feedsPipe(process);
        int width =
                direct && gogo.get(SessionVariables.SCREEN_WIDTH) instanceof IntSupplier screen ? screen.getAsInt() : 0;
        BooleanSupplier closed =
                gogo.get(SessionVariables.OUTPUT_CLOSED) instanceof BooleanSupplier known ? known : () -> false;
        return new Output.Channel(
                gogo.get(SessionVariables.ERROR_IS_TERMINAL) instanceof Boolean known
                        ? known
                        : gogo.get(".jline.terminal") != null,
                width,
                direct && Boolean.TRUE.equals(gogo.get(SessionVariables.AT_PROMPT)),
                () -> piped || (direct && closed.getAsBoolean()));
    }

    /** Says whether the output reaches the session's own. A command in braces inherits the redirections around them. */
    private static boolean isDirect(Process process) {
        return process.isTty(STANDARD_OUTPUT)
                && enclosingJobs(process)
                        .flatMap(job -> job.processes().stream())
                        .allMatch(each -> each.isTty(STANDARD_OUTPUT));
    }

    private static boolean feedsPipe(Process process) {
        List<Process> stages = process.job().processes();
        return stages.indexOf(process) < stages.size() - 1
                || enclosingJobs(process).anyMatch(job -> job.processes().size() > 1);
    }

    private static Stream<Job> enclosingJobs(Process process) {
        return Stream.iterate(process.job().parent(), Objects::nonNull, Job::parent);
    }
}
