package dev.coppice.itest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.condition.OS;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Types at the prompt, on a terminal that {@code script} provides. */
@EnabledOnOs(OS.LINUX)
class PromptIT {
    @TempDir
    Path folder;

    @RegisterExtension
    final Launch coppice = new Launch(() -> folder);

    private Launch.Running terminal;

    @Test
    void completesPathsAndOutlivesAnInterruptWithItsTransaction() throws Exception {
        assumeTrue(Files.isExecutable(Path.of("/usr/bin/script")), "there is no script command to make a terminal");
        // A build that a shell has put in the background ignores Ctrl-C, and the launcher would inherit that.
        String start = "stty rows 40 cols 120; exec env --default-signal=INT '" + coppice.program.get(0) + "'";
        coppice.program = List.of("script", "-qefc", start, "/dev/null");
        coppice.environment.put("TERM", "xterm");
        terminal = coppice.start();

        type("", "coppice> ");
        type("tx:begin; store:put /hazel cycle:=4711\r", "\n", "[tx ", "] coppice> ");
        type("while { true } { store:get /hazel cycle }\r", "4711", "4711");
        type("\u0003", "interrupted", "coppice> ");
        type("store:put /hazel cycle:=1234; tx:commit\r", "\n", "coppice> ");
        type("store:ge\t/ha\t", "zel");
        type("\r", "ATTRIBUTE", "1234", "coppice> ");
        type("\u0004");

        assertThat(terminal.process().waitFor()).isZero();
    }

    /** Types, and reads until each of the texts has appeared in turn. */
    private void type(String keys, String... awaited) throws IOException {
        terminal.process().getOutputStream().write(keys.getBytes(UTF_8));
        terminal.process().getOutputStream().flush();
        for (String text : awaited) {
            for (StringBuilder screen = new StringBuilder();
                    screen.indexOf(text, screen.length() - text.length()) < 0; ) {
                int next = terminal.out().read();
                assertThat(next).as("'%s' after: %s", text, screen).isNotNegative();
                screen.append((char) next);
            }
        }
    }
}
