package dev.coppice.shell.internal;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.lock.internal.PerNodeLocks;
import dev.coppice.lock.internal.SwappableLockManager;
import dev.coppice.metadata.internal.LockingStrategy;
import dev.coppice.metadata.internal.SwappableRegistry;
import dev.coppice.query.internal.QueryEngine;
import dev.coppice.shell.internal.command.CommandException;
import dev.coppice.storage.internal.MemoryStorage;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Stores;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import org.apache.felix.gogo.runtime.CommandProcessorImpl;
import org.apache.felix.gogo.runtime.threadio.ThreadIOImpl;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Function;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** The commands in a real Gogo session, on a store in memory. */
final class TestShell implements AfterEachCallback {
    final SwappableLockManager locks = new SwappableLockManager(new PerNodeLocks());
    final MvccStore store = new MvccStore(new MemoryStorage(), Stores.with(locks), Stores.settings());
    final List<Object> services = new ArrayList<>(List.of(locks, store));
    final ByteArrayOutputStream messages = new ByteArrayOutputStream();
    final CommandSession session;

    private final ByteArrayOutputStream results = new ByteArrayOutputStream();
    private final SwappableRegistry registry = new SwappableRegistry(new LockingStrategy());
    private final QueryEngine engine = new QueryEngine(store, registry, Stores.PREFETCH, "");
    private final ThreadIOImpl threadIo = new ThreadIOImpl();
    private final CommandProcessorImpl processor = new CommandProcessorImpl(threadIo);
    private final Shell shell = new Shell(
            (type, filter) -> services.stream().filter(type::isInstance).toList());

    TestShell() {
        threadIo.start();
        engine.loaders().forEach(registry::add);
        services.addAll(List.of(registry, engine.start(), Stores.CYCLES, Stores.PREFETCH));
        shell.functions().forEach((name, function) -> {
            String[] parts = name.split(":", 2);
            processor.addCommand(parts[0], function, parts[1]);
        });
        session = processor.createSession(InputStream.nullInputStream(), results, messages);
        session.put("head", (Function) (gogo, words) -> {
            BufferedReader in = new BufferedReader(new InputStreamReader(System.in, Charset.defaultCharset()));
            in.lines().limit(Long.parseLong(words.get(0).toString())).forEach(System.out::println);
            return null;
        });
    }

    List<String> run(String commands) throws Exception {
        results.reset();
        messages.reset();
        session.execute(commands);
        return results.toString(Charset.defaultCharset()).lines().toList();
    }

    /** What the last commands wrote to standard error. */
    String messages() {
        return messages.toString(Charset.defaultCharset());
    }

    void assertFails(String commands, String... words) {
        assertThatThrownBy(() -> run(commands))
                .isInstanceOf(CommandException.class)
                .hasMessageContainingAll(words);
    }

    @Override
    public void afterEach(ExtensionContext test) {
        shell.close();
        processor.stop();
        threadIo.stop();
        engine.close();
        store.close();
    }
}
