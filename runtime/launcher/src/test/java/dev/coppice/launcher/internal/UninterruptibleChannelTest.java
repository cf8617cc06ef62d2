package dev.coppice.launcher.internal;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.InputStream;
import org.apache.felix.gogo.runtime.CommandProcessorImpl;
import org.apache.felix.service.command.CommandSession;
import org.apache.felix.service.command.Function;
import org.apache.felix.service.command.Process;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class UninterruptibleChannelTest {
    @ParameterizedTest
    @CsvSource({"true, onetwo", "false, one"})
    void aSessionStillPrintsAfterAnInterruptedWriteOnlyIfTheChannelIsInstalled(boolean installed, String output)
            throws Exception {
        ByteArrayOutputStream terminal = new ByteArrayOutputStream();
        CommandProcessorImpl gogo = new CommandProcessorImpl();
        try (CommandSession session = gogo.createSession(InputStream.nullInputStream(), terminal, terminal)) {
            if (installed) {
                UninterruptibleChannel.install(session, terminal);
            }
            session.put("*:say", (Function) (same, words) -> {
                if (words.size() > 1) {
                    Thread.currentThread().interrupt();
                }
                Process.Utils.current().out().print(words.get(0));
                return null;
            });
            session.execute("say one interrupted");
            session.execute("say two");
        } finally {
            gogo.stop();
        }
        assertThat(terminal.toString(UTF_8)).isEqualTo(output);
    }
}
