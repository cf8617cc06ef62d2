package dev.coppice.disk.internal.io;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.coppice.testing.Background;
import java.io.EOFException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SystemFolderTest {
    @TempDir
    Path path;

    @Test
    void interruptsOfOneReaderFailNoReadOfItsOwnOrOfAnotherAndAreKept() throws IOException {
        byte[] content = new byte[1 << 20];
        new Random(1).nextBytes(content);
        Files.write(path.resolve("file"), content);
        try (ReadableFile file = new SystemFolder(path).read("file")) {
            AtomicInteger seen = new AtomicInteger();
            Background<Object> victim = Background.call(() -> {
                while (seen.get() < 200) {
                    assertReads(file, content);
                    seen.addAndGet(Thread.interrupted() ? 1 : 0);
                }
                return null;
            });
            while (!victim.isDone()) {
                victim.interrupt();
                assertReads(file, content);
            }
            victim.join();
        }
    }

    @Test
    void aReadBeyondTheEndOrAfterClosingFails() throws IOException {
        Files.write(path.resolve("file"), new byte[10]);
        ReadableFile file = new SystemFolder(path).read("file");

        assertThatThrownBy(() -> file.read(5, new byte[10], 0, 10)).isInstanceOf(EOFException.class);
        file.close();
        assertThatThrownBy(() -> file.read(0, new byte[10], 0, 10)).hasMessageContaining("closed");
    }

    private static void assertReads(ReadableFile file, byte[] content) throws IOException {
        byte[] read = new byte[content.length];
        file.read(0, read, 0, read.length);
        assertThat(Arrays.equals(read, content)).isTrue();
    }
}
