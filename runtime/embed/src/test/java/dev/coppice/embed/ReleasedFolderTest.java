package dev.coppice.embed;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.store.Fqn;
import dev.coppice.testing.ReleasedShell;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Upgrades the folder of a shell of release 0.1, and then starts that release on it again. */
@ReleasedShell.Required
class ReleasedFolderTest {
    @TempDir
    Path folder;

    @Test
    void theReleaseRefusesAnUpgradedFolderAndChangesNoFile() throws IOException {
        Path data = folder.resolve("data");
        Path store = data.resolve("store");
        try (ReleasedShell killed = new ReleasedShell(folder, data)) {
            assertThat(killed.run("store:put /people/ann age:=30"))
                    .as(killed.output())
                    .isTrue();
        }
        try (Coppice upgraded = Coppice.open(store)) {
            assertThat(upgraded.store().get(Fqn.of("people", "ann")).getLong("age"))
                    .isEqualTo(30);
        }
        Map<Path, ByteBuffer> before = contentsOf(store);

        try (ReleasedShell again = new ReleasedShell(folder, data)) {
            assertThat(again.run("store:put /people/ann age:=31")).isFalse();
            assertThat(again.output()).contains("format 2", "newer Coppice");
        }

        assertThat(contentsOf(store)).isEqualTo(before);
    }

    private static Map<Path, ByteBuffer> contentsOf(Path store) throws IOException {
        Map<Path, ByteBuffer> contents = new HashMap<>();
        try (Stream<Path> files = Files.list(store)) {
            for (Path file : files.toList()) {
                contents.put(file.getFileName(), ByteBuffer.wrap(Files.readAllBytes(file)));
            }
        }
        return contents;
    }
}
