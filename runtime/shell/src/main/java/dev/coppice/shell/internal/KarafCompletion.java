package dev.coppice.shell.internal;

import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.List;
import org.apache.felix.service.command.CommandSession;
import org.apache.karaf.shell.api.console.Candidate;
import org.apache.karaf.shell.api.console.Command;
import org.apache.karaf.shell.api.console.CommandLine;
import org.apache.karaf.shell.api.console.Completer;
import org.apache.karaf.shell.api.console.Parser;
import org.apache.karaf.shell.api.console.Session;
import org.apache.karaf.shell.api.console.SessionFactory;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.ServiceReference;
import org.osgi.util.tracker.ServiceTracker;

/**
 * Completes the arguments of all commands in Karaf's shell. Load it only if that shell's API is there.
 *
 * <p>Karaf gives a Gogo command no completer. But it offers each line to the completers of all its own commands, so one such
 * command, which does nothing when it is run, can complete for the others.
 */
final class KarafCompletion implements Command, Completer {
    static final String NAME = "coppice:completion";

    private static final System.Logger LOG = System.getLogger(KarafCompletion.class.getName());

    private final Shell shell;

    private KarafCompletion(Shell shell) {
        this.shell = shell;
    }

    /** Registers with Karaf's shell whenever that is running, and returns what ends this. */
    static Runnable register(BundleContext context, Shell shell) {
        KarafCompletion completion = new KarafCompletion(shell);
        var tracker = new ServiceTracker<SessionFactory, SessionFactory>(context, SessionFactory.class, null) {
            @Override
            public SessionFactory addingService(ServiceReference<SessionFactory> reference) {
                SessionFactory factory = super.addingService(reference);
                factory.getRegistry().register(completion);
                return factory;
            }

            @Override
            public void removedService(ServiceReference<SessionFactory> reference, SessionFactory factory) {
                factory.getRegistry().unregister(completion);
                super.removedService(reference, factory);
            }
        };
        tracker.open();
        return tracker::close;
    }

    @Override
    public void completeCandidates(Session session, CommandLine line, List<Candidate> candidates) {
        candidatesFor(session, line).forEach(word -> candidates.add(new Candidate(word, !word.endsWith("/"))));
    }

    @Override
    public int complete(Session session, CommandLine line, List<String> candidates) {
        return candidates.addAll(candidatesFor(session, line))
                ? line.getBufferPosition() - line.getArgumentPosition()
                : -1;
    }

    private List<String> candidatesFor(Session session, CommandLine line) {
        int index = line.getCursorArgumentIndex();
        if (index < 1 || !(session.get(".commandSession") instanceof CommandSession gogo)) {
            return List.of();
        }
        List<String> words = new ArrayList<>(List.of(line.getArguments()).subList(0, index));
        String command = session.resolveCommand(words.get(0));
        // The registry lists only what this user may run, so a viewer is shown no file names.
        if (!shell.hasCommand(command)
                || session.getFactory().getRegistry().getCommands().stream()
                        .noneMatch(each -> command.equals(each.getScope() + ":" + each.getName()))) {
            return List.of();
        }
        words.set(0, command);
        String current = line.getCursorArgument();
        words.add(current == null ? "" : current.substring(0, Math.min(line.getArgumentPosition(), current.length())));
        try {
            return shell.complete(gogo, words);
        } catch (RuntimeException failure) {
            // A malformed path or a closed store is for the command to report, not for a key press.
            LOG.log(Level.DEBUG, "cannot complete " + command, failure);
            return List.of();
        }
    }

    @Override
    public String getScope() {
        return NAME.substring(0, NAME.indexOf(':'));
    }

    @Override
    public String getName() {
        return NAME.substring(NAME.indexOf(':') + 1);
    }

    @Override
    public String getDescription() {
        return "Completes the arguments of Coppice's commands when you press Tab";
    }

    @Override
    public Completer getCompleter(boolean scoped) {
        return this;
    }

    @Override
    public @Nullable Parser getParser() {
        return null;
    }

    @Override
    public Object execute(Session session, List<Object> arguments) {
        return getDescription();
    }
}
