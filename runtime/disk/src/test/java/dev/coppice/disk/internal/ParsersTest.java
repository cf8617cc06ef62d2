package dev.coppice.disk.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.disk.internal.log.LogParsers;
import dev.coppice.disk.internal.run.ManifestParser;
import dev.coppice.disk.internal.table.TableParsers;
import dev.coppice.item.Item;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.codec.AttributeCodec;
import dev.coppice.store.internal.keys.PathKeys;
import java.lang.management.ManagementFactory;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

/** The quick form of {@link ParsersFuzzer}: seeded mutations of valid input. */
class ParsersTest {
    @Test
    void eachParserReturnsOrRefusesAndAllocatesByNoCorruptLength() {
        byte[] attributes = AttributeCodec.encode(
                "v", List.of("text", 1L, 1.5, new BigDecimal("1.10"), Instant.EPOCH, new byte[3], List.of(true)));

        List<byte[]> samples = List.of(
                "/a~1b/~e/é".getBytes(UTF_8),
                PathKeys.encode(Fqn.of("a\0", "é")),
                attributes,
                LogParsers.sample(),
                TableParsers.sampleBlock(),
                TableParsers.sampleEntries(),
                TableParsers.sampleDirectory(),
                ManifestParser.sample(),
                "123456789m".getBytes(UTF_8),
                "99999h".getBytes(UTF_8),
                Item.of("a", 1, 1.5, Instant.EPOCH).toBytes());
        var memory = (com.sun.management.ThreadMXBean) ManagementFactory.getThreadMXBean();
        Random random = new Random(1);
        for (int parser = 0; parser < samples.size(); parser++) {
            assertThat(ParsersFuzzer.accepts(ParsersFuzzer.PARSERS.get(parser), samples.get(parser)))
                    .isTrue();
            for (int i = 0; i < 20_000; i++) {
                byte[] input = mutated(samples.get(parser), random);
                long before = memory.getCurrentThreadAllocatedBytes();
                ParsersFuzzer.accepts(ParsersFuzzer.PARSERS.get(parser), input);
                assertThat(memory.getCurrentThreadAllocatedBytes() - before).isLessThan(4 << 20);
            }
        }
    }

    private static byte[] mutated(byte[] sample, Random random) {
        byte[] input =
                Arrays.copyOf(sample, random.nextInt(4) == 0 ? 1 + random.nextInt(sample.length + 8) : sample.length);
        for (int edits = 1 + random.nextInt(4); edits > 0; edits--) {
            input[random.nextInt(input.length)] = (byte)
                    (random.nextBoolean() ? random.nextInt() : random.nextBoolean() ? 0xFF : '0' + random.nextInt(10));
        }
        return input;
    }
}
