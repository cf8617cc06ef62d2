package dev.coppice.itest;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import dev.coppice.testing.Background;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Map;
import java.util.Optional;
import org.openqa.selenium.By;
import org.openqa.selenium.OutputType;
import org.openqa.selenium.WebElement;
import org.openqa.selenium.chrome.ChromeDriver;
import org.openqa.selenium.chrome.ChromeDriverService;
import org.openqa.selenium.chrome.ChromeOptions;

/** A headless Chromium. A test that opens one is skipped where there is none. */
final class Browser implements AutoCloseable {
    final ChromeDriver driver;

    Browser(Path profile) {
        Optional<File> chromedriver = onPath("chromedriver");
        Optional<File> chromium = onPath("chromium");
        assumeTrue(chromedriver.isPresent() && chromium.isPresent(), "chromium and chromedriver are not on the PATH");
        ChromeOptions options = new ChromeOptions()
                .setBinary(chromium.get())
                .addArguments(
                        "--headless",
                        "--disable-gpu",
                        "--disable-quic",
                        "--no-first-run",
                        "--disable-background-networking",
                        "--disable-component-update",
                        "--disable-sync",
                        "--user-data-dir=" + profile);
        if (System.getProperty("user.name").equals("root")) {
            options.addArguments("--no-sandbox");
        }
        driver = new ChromeDriver(
                new ChromeDriverService.Builder()
                        .usingDriverExecutable(chromedriver.get())
                        .build(),
                options);
    }

    void resize(int width, int height) {
        driver.executeCdpCommand(
                "Emulation.setDeviceMetricsOverride",
                Map.of("width", width, "height", height, "deviceScaleFactor", 1, "mobile", false));
    }

    String textOf(String selector) {
        return (String)
                driver.executeScript("return document.querySelector(arguments[0])?.textContent ?? ''", selector);
    }

    void awaitText(String selector, String part) {
        Background.until(() -> textOf(selector).contains(part));
    }

    long count(String selector) {
        return (Long) driver.executeScript("return document.querySelectorAll(arguments[0]).length", selector);
    }

    void follow(String linkText) {
        driver.findElement(By.id("coppice")).findElement(By.linkText(linkText)).click();
    }

    /** Replaces the text of a field. A final line break submits its form. */
    void type(String field, String text) {
        WebElement input = driver.findElement(By.name(field));
        input.clear();
        input.sendKeys(text);
    }

    /** Picks from a drop-down list in one step, since the page may redraw the list at any time. */
    void choose(String list, String option) {
        driver.executeScript(
                "const list = document.getElementsByName(arguments[0])[0]; list.value = arguments[1];"
                        + " list.dispatchEvent(new Event('change'))",
                list,
                option);
    }

    void screenshot(String name) throws IOException {
        Files.write(Checkout.ROOT.resolve("runtime/itest/target/" + name), driver.getScreenshotAs(OutputType.BYTES));
    }

    @Override
    public void close() {
        driver.quit();
    }

    private static Optional<File> onPath(String program) {
        return Arrays.stream(System.getenv("PATH").split(File.pathSeparator, -1))
                .map(place -> new File(place, program))
                .filter(File::canExecute)
                .findFirst();
    }
}
