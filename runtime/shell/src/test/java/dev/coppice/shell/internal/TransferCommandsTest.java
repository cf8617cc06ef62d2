package dev.coppice.shell.internal;

import static org.assertj.core.api.Assertions.assertThat;

import dev.coppice.shell.internal.control.SessionVariables;
import dev.coppice.store.Fqn;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.IntSupplier;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TransferCommandsTest {
    @RegisterExtension
    final TestShell shell = new TestShell();

    @BeforeEach
    void importDays(@TempDir Path folder) throws Exception {
        shell.session.currentDir(folder);
        Files.writeString(
                folder.resolve("days.csv"), "id,day,amount\na,2024-03-04,5\nb,2024-11-25,90\nc,2023-01-13,7\n");
        shell.run("store:import days.csv /t");
    }

    @Test
    void aQueryOrAViewIsExportedInItsOrder() throws Exception {
        assertThat(shell.run("store:export /t - n:=5 --where 'amount > $n' --order amount"))
                .containsExactly("id,day,amount", "c,2023-01-13,7", "b,2024-11-25,90");
        shell.run("meta:create view big --on /t --where 'amount > 50'");
        assertThat(shell.run("store:export big - --format records"))
                .containsExactly("{\"id\":\"b\",\"day\":\"2024-11-25\",\"amount\":90}");
        assertThat(shell.run("store:export big - --columns amount,name")).containsExactly("amount,name", "90,2");
    }

    @Test
    void anExportIsPipedIntoAnImport() throws Exception {
        assertThat(
                        shell.run(
                                "store:export /t - | store:import - /u --key id --type day=date --type amount=text; store:get /u/a --json"))
                .containsExactly("{\"id\":\"a\",\"day\":\"2024-03-04T00:00:00Z\",\"amount\":\"5\"}");
    }

    @Test
    void anExportToATerminalHasNoRawControlCharacters() throws Exception {
        shell.store.put(Fqn.of("u", "1"), "v", "a\u001b[2J");
        shell.session.put(SessionVariables.SCREEN_WIDTH, (IntSupplier) () -> 80);
        assertThat(shell.run("store:export /u - --format csv")).containsExactly("v", "a\\u001b[2J");
    }

    @ParameterizedTest
    @CsvSource(delimiterString = " -> ", quoteCharacter = '"', textBlock = """
            query:select /t --order amont -> 'amount'
            query:select /t --where 'day < now()' --count -> an instant
            query:select /nowhere -> /nowhere
            query:prepare p /t --where 'amont > 1'; query:run p -> 'amount'
            store:export /t - --where 'amont > 1' -> 'amount'
            """)
    void aMistakeInAQueryGetsOneNoteOnStandardError(String commands, String word) throws Exception {
        assertThat(shell.run(commands)).noneMatch(line -> line.contains("note"));
        assertThat(shell.messages()).hasLineCount(1).startsWith("note: ").contains(word);
    }
}
