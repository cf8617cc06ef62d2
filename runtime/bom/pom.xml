<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>

  <!-- It has no parent, so that importing it pins no version of any other library. -->
  <groupId>dev.coppice</groupId>
  <artifactId>coppice-bom</artifactId>
  <version>0.1.0-SNAPSHOT</version>
  <packaging>pom</packaging>

  <name>Coppice BOM</name>
  <description>The versions of the Coppice artifacts.</description>

  <dependencyManagement>
    <dependencies>
      <dependency>
        <groupId>dev.coppice</groupId>
        <artifactId>coppice-cycle</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.coppice</groupId>
        <artifactId>coppice-prefetch</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.coppice</groupId>
        <artifactId>coppice-metadata</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.coppice</groupId>
        <artifactId>coppice-mvcc</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.coppice</groupId>
        <artifactId>coppice-disk</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.coppice</groupId>
        <artifactId>coppice-transfer</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.coppice</groupId>
        <artifactId>coppice-query</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.coppice</groupId>
        <artifactId>coppice-cluster</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.coppice</groupId>
        <artifactId>coppice-shell</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.coppice</groupId>
        <artifactId>coppice-monitor</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.coppice</groupId>
        <artifactId>coppice-console</artifactId>
        <version>${project.version}</version>
      </dependency>
      <dependency>
        <groupId>dev.coppice</groupId>
        <artifactId>coppice-embed</artifactId>
        <version>${project.version}</version>
      </dependency>
    </dependencies>
  </dependencyManagement>

  <build>
    <plugins>
      <!-- So that "mvn spotless:apply" can pass through this module. -->
      <plugin>
        <groupId>com.diffplug.spotless</groupId>
        <artifactId>spotless-maven-plugin</artifactId>
        <version>3.11.0</version>
      </plugin>
    </plugins>
  </build>
</project>
