package dev.coppice.disk.internal.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import net.jpountz.lz4.LZ4Factory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class Lz4Test {
    private static final byte GUARD = 0x5A;

    /** On a machine that cannot run the faster one, these are the same. */
    private final List<Lz4> libraries = List.of(Lz4.BEST, new BytewiseLz4());

    private final Random random = new Random(1);

    @Test
    void eachLibraryReadsWhatEitherWrote() {
        for (int round = 0; round < 300; round++) {
            byte[] content = sample(round < 40 ? round : random.nextInt(round % 10 == 0 ? 70_000 : 2000));
            for (Lz4 writer : libraries) {
                byte[] compressed = compress(writer, content);
                for (Lz4 reader : libraries) {
                    byte[] read = new byte[content.length];

                    assertThat(reader.decompress(compressed, 0, compressed.length, read, read.length))
                            .isEqualTo(content.length);
                    assertThat(Arrays.mismatch(read, content)).isNegative();
                }
            }
        }
    }

    @Test
    void malformedInputIsRefusedOrAtLeastWritesNothingBeyondItsRoom() {
        int refused = 0;
        for (int round = 0; round < 5000; round++) {
            byte[] content = sample(50 + random.nextInt(500));
            byte[] compressed = compress(Lz4.BEST, content);
            compressed[random.nextInt(compressed.length)] = (byte) random.nextInt();
            for (Lz4 reader : libraries) {
                byte[] into = new byte[content.length + 32];
                Arrays.fill(into, GUARD);
                try {
                    reader.decompress(compressed, 0, compressed.length - round % 2, into, content.length);
                } catch (IllegalArgumentException malformed) {
                    refused++;
                }

                assertThat(Arrays.copyOfRange(into, content.length, into.length))
                        .containsOnly(GUARD);
            }
        }
        assertThat(refused).isGreaterThan(5000);
    }

    @Test
    void unsafeIsLeftAloneOnOtherProcessorsAndOnReleasesThatWarnOfIt() {
        assertThat(Lz4.choose("aarch64", 23)).isInstanceOf(WordwiseLz4.class);
        assertThat(Lz4.choose("arm", 17)).isInstanceOf(BytewiseLz4.class);
        assertThat(Lz4.choose("s390x", 17)).isInstanceOf(BytewiseLz4.class);
        assertThat(Lz4.choose("amd64", 24)).isInstanceOf(BytewiseLz4.class);
    }

    @ParameterizedTest
    @ValueSource(strings = {"sun.misc.", "io.airlift."})
    void theOtherLibraryStandsInWhereClassesAreHidden(String hidden) throws Exception {
        URL[] path = Stream.of(Lz4.class, LZ4Factory.class, io.airlift.compress.Compressor.class)
                .map(type -> type.getProtectionDomain().getCodeSource().getLocation())
                .toArray(URL[]::new);
        try (URLClassLoader container = new URLClassLoader(path, ClassLoader.getPlatformClassLoader()) {
            @Override
            protected Class<?> loadClass(String name, boolean resolve) throws ClassNotFoundException {
                if (name.startsWith(hidden)) {
                    throw new ClassNotFoundException(name);
                }
                return super.loadClass(name, resolve);
            }
        }) {
            Method choose = container.loadClass(Lz4.class.getName()).getMethod("choose", String.class, int.class);
            choose.setAccessible(true);

            assertThat(choose.invoke(null, "amd64", 17).getClass().getName()).isEqualTo(BytewiseLz4.class.getName());
        }
    }

    private static byte[] compress(Lz4 library, byte[] content) {
        byte[] into = new byte[Lz4.roomFor(content.length)];
        return Arrays.copyOf(into, library.newCompressor().compress(content, 0, content.length, into));
    }

    /** Repeated words, runs of one byte and noise. */
    private byte[] sample(int length) {
        byte[] words = "to and fro, ".getBytes(UTF_8);
        byte[] content = new byte[length];
        for (int i = 0, kind = 0; i < length; i++) {
            kind = random.nextInt(20) == 0 ? random.nextInt(3) : kind;
            content[i] = kind == 0 ? words[i % words.length] : kind == 1 ? 0 : (byte) random.nextInt();
        }
        return content;
    }
}
