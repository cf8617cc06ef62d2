package dev.coppice.disk.internal.table;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.disk.internal.io.Checksum;
import dev.coppice.storage.Compression;
import dev.coppice.support.ByteWriter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** The tables' parsers, for the fuzzer. Each takes its input as if the checksum had been right. */
public final class TableParsers {
    private TableParsers() {}

    public static void parseBlock(byte[] input) {
        ByteWriter block = new ByteWriter(input.length + Integer.BYTES);
        block.writeInt(Checksum.of(input, 0, input.length));
        block.write(input, 0, input.length);
        BlockCodec.unpack(block.array(), 0, block.size(), 0, new byte[0]);
    }

    public static byte[] sampleBlock() {
        ByteWriter block = new ByteWriter(64);
        byte[] content = "to and fro, ".repeat(20).getBytes(UTF_8);
        new BlockCodec().pack(content, 0, content.length, Compression.LZ4, 0, block);
        return Arrays.copyOfRange(block.array(), Integer.BYTES, block.size());
    }

    /** Both directions must give the same keys. */
    public static void parseEntries(byte[] input) {
        Entry entry = new Entry();
        List<Integer> keys = new ArrayList<>();
        for (DataBlock block = new DataBlock(null, new Content(input), entry); block.next(); ) {
            keys.add(Arrays.hashCode(entry.copyOfKey()));
        }
        entry = new Entry();
        for (DataBlock block = new DataBlock(null, new Content(input), entry); block.previous(); ) {
            assertThat(Arrays.hashCode(entry.copyOfKey())).isEqualTo(keys.remove(keys.size() - 1));
        }
        assertThat(keys).isEmpty();
    }

    public static byte[] sampleEntries() {
        ByteWriter out = new ByteWriter(64);
        DataBlock.writeKey(out, new Entry().set(new byte[] {1, 2, 3}, 300, null), 0);
        DataBlock.writeTombstone(out);
        Entry inline = new Entry().set(new byte[] {1, 2, 4, 5}, 2, new byte[9]);
        DataBlock.writeKey(out, inline, 2);
        DataBlock.writeInline(out, inline);
        DataBlock.writeKey(out, new Entry().set(new byte[] {1, 3}, 3, null), 1);
        DataBlock.writeLarge(out, 1000, 2000, 3000);
        return out.finish();
    }

    public static void parseDirectory(byte[] input) {
        Directory directory = new Directory(null, new IndexCache(0), input);
        directory.rangeOf(directory.sectionOf(input)).describe();
        directory.startOf(directory.sectionAt(input.length));
        BloomFilter.mayContain(BloomFilter.read(input), BloomFilter.hash(input, input.length));
    }

    public static byte[] sampleDirectory() {
        BlockIndex.Builder index = new BlockIndex.Builder();
        for (int i = 0; i < 4; i++) {
            index.add(new byte[] {0, 1, 'a', (byte) i}, 200 * i, 100);
        }
        ByteWriter out = new ByteWriter(64);
        index.write(out);
        out.write(new byte[] {69, 69, 69, 69}, 0, 4);
        return out.finish();
    }
}
