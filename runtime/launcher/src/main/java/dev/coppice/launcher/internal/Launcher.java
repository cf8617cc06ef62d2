package dev.coppice.launcher.internal;

import dev.coppice.shell.internal.control.Services;
import dev.coppice.shell.internal.control.Setting;
import dev.coppice.shell.internal.control.Settings;
import dev.coppice.store.Store;
import dev.coppice.store.TransactionInfo;
import dev.coppice.support.IoErrors;
import dev.coppice.support.osgi.Dictionaries;
import java.io.Closeable;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.ToIntFunction;
import org.apache.felix.service.command.CommandProcessor;
import org.jspecify.annotations.Nullable;
import org.osgi.framework.BundleContext;
import org.osgi.framework.BundleException;
import org.osgi.service.component.annotations.Activate;
import org.osgi.service.component.annotations.Component;
import org.osgi.service.component.annotations.Reference;

/** One run of the launcher: puts the settings in place, starts the bundles, runs the commands, and returns the exit status. */
@Component(service = ToIntFunction.class, property = "dev.coppice.launcher=true")
public final class Launcher implements ToIntFunction<String[]>, Closeable {
    private static final System.Logger LOG = System.getLogger(Launcher.class.getName());
    private static final int DONE = 0;
    private static final int FAILED = 1;
    private static final int MISUSED = 2;

    private final BundleContext context;
    private final CommandProcessor processor;
    private final Services services;
    private final Settings settings;

    /** Volatile, since the thread that shuts the JVM down reads it. */
    private volatile @Nullable Script runningScript;

    @Activate
    public Launcher(BundleContext context, @Reference CommandProcessor processor) {
        this.context = context;
        this.processor = processor;
        this.services = Services.of(context);
        this.settings = new Settings(services);
    }

    @Override
    public int applyAsInt(String[] arguments) {
        try {
            Options options = Options.parse(List.of(arguments));
            if (options.help()) {
                System.out.println(Options.HELP);
                return DONE;
            }
            try (Script script = Script.of(options)) {
                runningScript = script;
                return run(options, script);
            }
        } catch (IllegalArgumentException misuse) {
            return fail(MISUSED, String.valueOf(misuse.getMessage()), misuse);
        } catch (IOException failure) {
            return fail(FAILED, IoErrors.describe(failure), failure);
        } catch (BundleException | IllegalStateException failure) {
            return fail(FAILED, String.valueOf(failure.getMessage()), failure);
        }
    }

    /** Stops the script, while the store is still open. Called when the JVM is told to end, as by Ctrl-C. */
    @Override
    public void close() {
        Script script = runningScript;
        if (script != null) {
            script.stop();
        }
    }

    private int run(Options options, @Nullable Script script) throws IOException, BundleException {
        // The framework keeps nothing between runs, so the stores must remember their places elsewhere.
        System.setProperty(
                "dev.coppice.stateFolder", options.data().resolve("state").toString());
        try (ConfFolder conf = new ConfFolder(options.data(), services)) {
            conf.load(options.settings());
            Bundles.install(context, options.data().resolve("bundles"));
            Bundles.startAll(context);
            options.settings().forEach(settings::check);
            if (services.find(Store.class).isEmpty()) {
                // The store has logged why it did not open, unless it is waiting for a storage that does not exist.
                Setting storage = Setting.of("store.storage");
                settings.check(storage, settings.configured(storage).orElse("disk"));
                return FAILED;
            }
            if (options.console().isPresent()) {
                WebConsole.start(context, services, options.console().getAsInt());
            }
            conf.watch();
            BiConsumer<String, Map<String, String>> keeper = conf::keep;
            context.registerService(BiConsumer.class, keeper, Dictionaries.of(Map.of(Settings.KEEPER, true)));
            try {
                return script == null
                        ? Prompt.run(processor, options.data().resolve("history"))
                        : script.run(processor);
            } finally {
                services.storeNames()
                        .forEach(name ->
                                services.forStore(name).find(Store.class).ifPresent(Launcher::rollBackOpen));
            }
        }
    }

    private static void rollBackOpen(Store store) {
        for (TransactionInfo open : store.transactions()) {
            // Background work, such as building an index, ends with its bundle.
            if (!open.owner().startsWith("coppice-") && store.kill(open.id())) {
                LOG.log(Level.WARNING, "transaction " + open.id() + " was left open, and is rolled back");
            }
        }
    }

    private static int fail(int status, String message, Exception cause) {
        LOG.log(Level.ERROR, message, cause);
        return status;
    }
}
