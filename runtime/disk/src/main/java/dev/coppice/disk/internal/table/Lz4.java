package dev.coppice.disk.internal.table;

import java.util.Set;

/**
 * The LZ4 block format, from one of two libraries in pure Java. Each reads what the other wrote. The one that moves eight
 * bytes at a time compresses more than twice as fast, but cannot run everywhere.
 */
public interface Lz4 {
    /** The fastest that this JVM can run. */
    Lz4 BEST = choose(System.getProperty("os.arch", ""), Runtime.version().feature());

    /** Compresses into an array of at least {@link #roomFor} bytes, and returns how many it wrote. */
    interface Compressor {
        int compress(byte[] content, int from, int length, byte[] into);
    }

    /** Returns a compressor for one thread at a time. */
    Compressor newCompressor();

    /**
     * Writes up to {@code room} bytes to the start of an array, and returns how many. Any thread may call it.
     *
     * @throws IllegalArgumentException if the input is malformed
     */
    int decompress(byte[] compressed, int from, int length, byte[] into, int room);

    /** Says whether it is the library that moves eight bytes at a time. */
    boolean isWordwise();

    /** The most that content of this length can grow to. */
    static int roomFor(int length) {
        return length + length / 255 + 16;
    }

    static Lz4 choose(String processor, int javaRelease) {
        boolean allowsUnalignedWords = Set.of("amd64", "x86_64", "aarch64").contains(processor);
        boolean warnsOfUnsafe = javaRelease >= 24;
        if (!allowsUnalignedWords || warnsOfUnsafe) {
            return new BytewiseLz4();
        }
        try {
            Lz4 wordwise = new WordwiseLz4();
            wordwise.newCompressor().compress(new byte[0], 0, 0, new byte[roomFor(0)]);
            return wordwise;
        } catch (LinkageError hiddenByTheContainerOrLeftOut) {
            return new BytewiseLz4();
        }
    }
}
