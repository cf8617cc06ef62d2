package dev.coppice.transfer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.MvccStore;
import dev.coppice.testing.Stores;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.io.TempDir;

/** A store in memory and a folder, with shorthands to move data between them. */
abstract class TransferFixture {
    static final Fqn TARGET = Fqn.of("t");

    final MvccStore store = Stores.inMemory();
    final List<String> notices = new ArrayList<>();

    @TempDir
    Path folder;

    @AfterEach
    void closeStore() {
        store.close();
    }

    /** Imports into an empty target, and returns the attributes of its children by name. */
    Map<String, Map<String, Object>> load(String name, String text, String... options) throws IOException {
        return load(Files.writeString(folder.resolve(name), text), options);
    }

    Map<String, Map<String, Object>> load(Path file, String... options) {
        store.remove(TARGET);
        return loadAgain(file, options);
    }

    /** Imports into whatever the target holds. */
    Map<String, Map<String, Object>> loadAgain(String name, String text, String... options) throws IOException {
        return loadAgain(Files.writeString(folder.resolve(name), text), options);
    }

    Map<String, Map<String, Object>> loadAgain(Path file, String... options) {
        ImportOptions all = ImportOptions.DEFAULTS;
        for (int i = 0; i < options.length; i += 2) {
            all = all.with(options[i], options[i + 1]);
        }
        Transfer.importFile(file, store, TARGET, all, notices::add);
        Map<String, Map<String, Object>> children = new LinkedHashMap<>();
        store.children(TARGET).forEach(child -> children.put(child.name(), child.attributes()));
        return children;
    }

    Path export(String name) {
        Transfer.export(store, TARGET, folder.resolve(name), notices::add);
        return folder.resolve(name);
    }

    /** Exports the target as JSON, and returns it without spaces. */
    String exportedJson() throws IOException {
        return compact(Files.readString(export("out.json")));
    }

    static String compact(String json) throws IOException {
        StringWriter text = new StringWriter();
        JsonFactory factory = new JsonFactory();
        try (JsonParser in = factory.createParser(json);
                JsonGenerator out = factory.createGenerator(text)) {
            while (in.nextToken() != null) {
                out.copyCurrentEventExact(in);
            }
        }
        return text.toString();
    }

    void assertRefused(ThrowingCallable work, String... words) {
        assertThatThrownBy(work)
                .isInstanceOf(TransferException.class)
                .hasMessageContainingAll(words)
                .hasMessageNotContaining("\n");
        assertThat(Stores.paths(store)).isEmpty();
    }
}
