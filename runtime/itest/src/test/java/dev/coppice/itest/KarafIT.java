package dev.coppice.itest;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.coppice.testing.Background;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import javax.management.MBeanServerConnection;
import javax.management.ObjectName;
import javax.management.remote.JMXConnector;
import javax.management.remote.JMXConnectorFactory;
import javax.management.remote.JMXServiceURL;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.io.TempDir;

/** Karaf is slow to start, so these tests share two runs of it, in order: one of an admin's, and then one of a viewer's. */
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class KarafIT {
    private static final HttpClient HTTP =
            HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

    @TempDir
    static Path home;

    private static Karaf karaf;

    @BeforeAll
    static void startAsAdmin() throws Exception {
        assumeTrue(Files.isExecutable(Path.of("/usr/bin/script")), "there is no script command to make a terminal");
        karaf = new Karaf(home);
        karaf.append("dev.coppice.stores-orders.cfg", "cache.heap = 8 MiB");
        karaf.append("users.properties", "watcher = secret,viewer");
        karaf.start("");
        Files.writeString(home.resolve("a.csv"), "id,n\n007,1\nb,2\n");
        karaf.answer("store:import a.csv /t --key id");
    }

    @AfterAll
    static void stop() throws InterruptedException {
        if (karaf != null) {
            karaf.kill();
        }
    }

    @Test
    @Order(1)
    void commandsWorkAndEditingAFileSwapsAStrategy() throws Exception {
        karaf.assertAnswer("store:get /t/007 id", "007");
        karaf.answer("meta:create index i --on /t --attribute n");
        assertThat(karaf.answer("query:select /t --where 'n > 1' --explain")).contains("use index i");
        karaf.assertAnswer("query:select /t --where 'n > 1' --count", "1");

        karaf.assertAnswer("coppice:config lock.strategy", "per-node");
        karaf.append("dev.coppice.lock.cfg", "strategy = striped");
        Background.until(() -> karaf.answer("coppice:config lock.strategy").equals("striped"));
    }

    @Test
    @Order(2)
    void tabCompletesPathsAttributesKeysAndOptions() throws Exception {
        karaf.assertAnswer("store:get /t/0\ti\t", "007");
        karaf.assertAnswer("coppice:config store.dura\t", "sync");
        karaf.assertAnswer("query:select /t --cou\t", "2");
    }

    @Test
    @Order(3)
    @SuppressWarnings("BanJNDI") // The registry is that of this test's own Karaf, on loopback.
    void aViewerReadsEachStoresMBeanAndCannotWriteToIt() throws Exception {
        JMXServiceURL url = new JMXServiceURL(
                "service:jmx:rmi:///jndi/rmi://" + Karaf.LOOPBACK + ":" + karaf.jmxPort + "/karaf-root");
        try (JMXConnector connector = JMXConnectorFactory.connect(
                url, Map.of(JMXConnector.CREDENTIALS, new String[] {"watcher", "secret"}))) {
            MBeanServerConnection server = connector.getMBeanServerConnection();
            for (String name : List.of("type=Status", "type=Store,name=default", "type=Store,name=orders")) {
                ObjectName bean = new ObjectName("dev.coppice:" + name);
                assertThat(server.getAttribute(bean, "health")).isEqualTo("ok");
                assertThatThrownBy(() -> server.invoke(bean, "reset", new Object[0], new String[0]))
                        .isInstanceOf(SecurityException.class);
            }
        }
        assertThat(home.resolve("etc/jmx.acl.dev.coppice.cfg")).exists();
    }

    @Test
    @Order(4)
    void thePageWorksInTheWebConsoleThatKarafEmbeds() throws Exception {
        for (String artifact : List.of(
                "org.apache.felix.http.servlet-api",
                "commons-io",
                "commons-fileupload",
                "org.apache.felix.http.jetty")) {
            karaf.answer("bundle:install -s " + Checkout.fetched(artifact).toUri());
        }
        karaf.append("users.properties", "admin = admin,admin");
        karaf.answer("config:property-set -p org.apache.karaf.webconsole realm karaf");
        karaf.answer("bundle:install -s " + webConsole().toUri());
        karaf.answer("feature:install -r coppice-console");
        assertThat(karaf.answer("bundle:list")).as(karaf::screen).containsPattern("Active.*Coppice console");
        Background.until(() -> send(request("")).contains("data-token"));

        String page = send(request(""));
        assertThat(page)
                .contains("src=\"/system/console/coppice/res/coppice.js\"", "/system/console/coppice/res/coppice.css");
        assertThat(send(request("/res/coppice.js"))).startsWith("import ");
        assertThat(send(request("/node.json?path=/t"))).startsWith("{").contains("/t/007");
        HttpRequest.Builder query = request("")
                .header("Content-Type", "application/x-www-form-urlencoded")
                .POST(HttpRequest.BodyPublishers.ofString("action=query&source=/t&where=n%3E1"));
        assertThat(send(query)).contains("lacks this page's token");
        assertThat(send(query.header("X-Coppice-Token", page.replaceFirst("(?s).*data-token=\"([^\"]+)\".*", "$1"))))
                .contains("use index i", "/t/b");
    }

    @Test
    @Order(5)
    void settingsAndAListenersWritesOutliveAShutdownAndKarafClean() throws Exception {
        karaf.answer("coppice:config store.historyLimit 5m; coppice:config store.cache.heap 9m");
        karaf.answer("store:use orders; coppice:config store.durability write; store:use default");
        karaf.answer("bundle:install -s " + SlowAuditor.writeBundle(home).toUri());
        assertThat(karaf.answer("store:tree /t")).contains("007");
        karaf.shutDownAfter(SlowAuditor.commands());

        karaf.append("system.properties", "karaf.local.roles = viewer");
        karaf.start("clean");

        karaf.assertAnswer("store:count /audit", "" + SlowAuditor.ORDERS);
        karaf.assertAnswer("coppice:config store.historyLimit", "5m");
        karaf.assertAnswer("coppice:config store.cache.heap", "9m");
        karaf.assertAnswer("store:use orders; coppice:config store.durability", "write");
        karaf.assertAnswer("store:use default; coppice:config store.durability", "sync");
    }

    @Test
    @Order(6)
    void aViewerReadsButChangesNoDataSettingOrFile() throws Exception {
        for (String forbidden : List.of(
                "store:rm /t",
                "store:put /t/b n:=3",
                "meta:drop i",
                "store:export /t etc/t.json",
                "store:backup etc/backup",
                "coppice:config store.durability write")) {
            karaf.answer(forbidden);
        }

        assertThat(karaf.answer("store:ls /t")).contains("007");
        assertThat(karaf.answer("store:tree /t"))
                .as("a command that is not listed")
                .isEmpty();
        karaf.assertAnswer("query:select /t --where 'n == 2' --count", "1");
        karaf.assertAnswer("coppice:config store.durability", "sync");
        assertThat(karaf.answer("meta:list --json")).contains("\"i\"");
        assertThat(home.resolve("etc/t.json")).doesNotExist();
        assertThat(home.resolve("etc/backup")).doesNotExist();
        Background.until(() -> karaf.screen().contains("Insufficient credentials"));
        karaf.assertAnswer("store:get /t/0\ti\t", "007");
    }

    /** Karaf's own bundle if its jar is given, and otherwise the Felix Web Console that it embeds. */
    private static Path webConsole() {
        String given = System.getProperty("coppice.karafConsole");
        return given == null ? Checkout.fetched("org.apache.felix.webconsole") : Path.of(given);
    }

    /** A user of Karaf's realm, who is also the Felix console's default one. */
    private static HttpRequest.Builder request(String path) {
        return HttpRequest.newBuilder(URI.create(
                        "http://" + Karaf.LOOPBACK + ":" + karaf.httpPort + "/system/console/coppice" + path))
                .header("Authorization", "Basic " + Base64.getEncoder().encodeToString("admin:admin".getBytes(UTF_8)));
    }

    private static String send(HttpRequest.Builder request) throws Exception {
        try {
            return HTTP.send(request.build(), HttpResponse.BodyHandlers.ofString())
                    .body();
        } catch (ConnectException notListeningYet) {
            return "";
        }
    }
}
