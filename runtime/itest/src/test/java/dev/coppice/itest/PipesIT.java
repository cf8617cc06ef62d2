package dev.coppice.itest;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** The launcher in the pipes of a system shell, and Coppice's commands in the pipes of Gogo. */
class PipesIT {
    @TempDir
    Path folder;

    @RegisterExtension
    final Launch coppice = new Launch(() -> folder);

    /** Has the launcher run by bash, as {@code "$0" "$@"} in this command line. */
    private void inBash(String commandLine) {
        coppice.program = List.of("bash", "-o", "pipefail", "-c", commandLine, coppice.program.get(0));
    }

    private void writeRows(int count) throws IOException {
        Files.writeString(folder.resolve("rows.csv"), "v\n" + "some text\n".repeat(count));
    }

    @Test
    void aTableComesFromStandardInputAndGoesToStandardOutput() throws Exception {
        inBash("printf 'b,a\\n1,x\\n' | gzip | \"$0\" \"$@\"");
        assertThat(coppice.commands("store:import - /t; store:export /t -").lines())
                .containsExactly("b,a", "1,x");
    }

    @Test
    void aReaderThatLeavesEarlyIsNoErrorAndTheScriptGoesOn() throws Exception {
        writeRows(20_000);
        inBash("\"$0\" \"$@\" | head -n 1");
        Launch.Result result = coppice.commands("store:import rows.csv /t; store:ls /t; store:rm /t --in-batches");
        assertThat(result.lines()).hasSize(1);
        assertThat(result.err()).contains("removed 20001 nodes").doesNotContain("error");
    }

    @Test
    void aCommandThatFailsInsideAPipeEndsTheScriptWithStatusOne() throws Exception {
        coppice.commands("store:get /missing | cat\nstore:put /after").assertFails(1, "there is no node /missing");
        assertThat(coppice.commands("store:get /missing | cat; store:put /after")
                        .status())
                .isEqualTo(1);
        assertThat(coppice.commands("store:count / | grep 0").lines()).containsExactly("0");
    }

    @Test
    void aMistypedCommandOrAnUnquotedComparisonIsPointedOut() throws Exception {
        coppice.commands("store:improt a /b").assertFails(1, "did you mean store:import?");
        coppice.commands("query:select / --where a > 1").assertFails(1, "single quotes");
        assertThat(folder.resolve("1")).doesNotExist();
    }

    @Test
    void anObjectOfTwoMillionKeysAndAHugeCommandAreRefusedInASmallHeap() throws Exception {
        coppice.environment.put("JAVA_OPTS", "-XX:TieredStopAtLevel=1 -Xmx128m -Djava.io.tmpdir=" + folder);
        Files.writeString(
                folder.resolve("keys.json"),
                IntStream.range(0, 2_000_000)
                        .mapToObj(i -> "\"" + i + "\":{}")
                        .collect(Collectors.joining(",", "{", "}")));
        Files.writeString(folder.resolve("long.gosh"), "store:put /a v=" + "x".repeat(10_000_000));
        coppice.commands("store:import keys.json /t").assertFails(1, "keys in this heap");
        coppice.run("long.gosh").assertFails(1, "characters in this heap");
    }
}
