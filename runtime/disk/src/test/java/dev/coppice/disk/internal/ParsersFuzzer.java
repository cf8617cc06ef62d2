package dev.coppice.disk.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.code_intelligence.jazzer.junit.FuzzTest;
import dev.coppice.disk.internal.log.LogParsers;
import dev.coppice.disk.internal.run.ManifestParser;
import dev.coppice.disk.internal.table.TableParsers;
import dev.coppice.item.Item;
import dev.coppice.store.Fqn;
import dev.coppice.store.internal.codec.AttributeCodec;
import dev.coppice.store.internal.keys.PathKeys;
import dev.coppice.support.SettingValues;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;

/** The parsers written for Coppice must return or refuse. The first byte picks one. The soak runs this under Jazzer. */
class ParsersFuzzer {
    static final List<Consumer<byte[]>> PARSERS = List.of(
            bytes -> roundTrip(Fqn.parse(new String(bytes, UTF_8))),
            bytes -> roundTrip(new PathKeys.Decoder().decode(bytes)),
            bytes -> AttributeCodec.decode(bytes).keySet().forEach(name -> AttributeCodec.find(bytes, name)),
            LogParsers::parse,
            TableParsers::parseBlock,
            TableParsers::parseEntries,
            TableParsers::parseDirectory,
            ManifestParser::parse,
            bytes -> assertThat(SettingValues.size("key", new String(bytes, UTF_8)))
                    .isNotNegative(),
            bytes -> assertThat(SettingValues.duration("key", new String(bytes, UTF_8))
                            .toNanos())
                    .isNotNegative(),
            bytes -> Item.fromBytes(bytes).components());

    @FuzzTest(maxDuration = "60s")
    void fuzz(byte[] input) {
        if (input.length > 0) {
            accepts(PARSERS.get(Math.floorMod(input[0], PARSERS.size())), Arrays.copyOfRange(input, 1, input.length));
        }
    }

    static boolean accepts(Consumer<byte[]> parser, byte[] input) {
        try {
            parser.accept(input);
            return true;
        } catch (IllegalArgumentException refusal) {
            return false;
        }
    }

    private static void roundTrip(Fqn path) {
        assertThat(Fqn.parse(path.toString())).isEqualTo(path);
    }
}
