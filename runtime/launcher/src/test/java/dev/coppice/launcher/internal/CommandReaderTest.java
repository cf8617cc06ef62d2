package dev.coppice.launcher.internal;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.io.StringReader;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommandReaderTest {
    @Test
    void aCommandGoesOnWhileAQuoteOrBracketIsOpen() throws IOException {
        CommandReader reader =
                new CommandReader(new StringReader("\uFEFFa 'x\r\n\r\ny'\r\nb {\n c \"}\n\"\n}\nd \\\ne\nf"));
        assertThat(reader.next()).isEqualTo("a 'x\n\ny'");
        assertThat(reader.lineNumber()).isEqualTo(4);
        assertThat(reader.next()).isEqualTo("b {\n c \"}\n\"\n}");
        assertThat(reader.next()).isEqualTo("d \\\ne");
        assertThat(reader.next()).isEqualTo("f");
        assertThat(reader.next()).isNull();
    }

    @ParameterizedTest
    @ValueSource(strings = {"x", "\n"})
    void aCommandOverTheLimitIsRefused(String filler) {
        CommandReader reader = new CommandReader(new StringReader("a '" + filler.repeat(CommandReader.MAX_CHARS)));
        assertThatThrownBy(reader::next).hasMessageContainingAll("line 1", CommandReader.MAX_CHARS + " characters");
    }
}
