package dev.coppice.disk.internal.run;

import dev.coppice.disk.internal.log.LogPosition;
import dev.coppice.disk.internal.table.KeyRange;
import dev.coppice.disk.internal.table.TableId;
import dev.coppice.support.ByteReader;
import java.util.Arrays;
import java.util.List;

/** The manifest's parser, for the fuzzer. */
public final class ManifestParser {
    private ManifestParser() {}

    /** Reads the input as a whole file, and as a copy whose checksum was right. */
    public static void parse(byte[] input) {
        try {
            Manifest.parse(input);
        } catch (IllegalArgumentException nearlyAlways) {
            Manifest.parseCopy(new ByteReader(input, 0), false);
        }
    }

    public static byte[] sample() {
        Manifest.Part part = new Manifest.Part(new TableId(3, 5000, 7, 40), KeyRange.of(new byte[] {0, 1, 2}), 4000);
        Manifest manifest = new Manifest(new LogPosition(9, 2, 5000), List.of(List.of(part), List.of(part)), false);
        return Arrays.copyOfRange(manifest.toBytes(), Integer.BYTES, 80);
    }
}
