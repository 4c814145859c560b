<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>copse</groupId>
    <artifactId>copse</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>copse-integration-tests</artifactId>
  <description>Tests of real agents on the real kernel</description>

  <dependencies>
    <dependency>
      <groupId>copse</groupId>
      <artifactId>copse-lab</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>copse</groupId>
      <artifactId>copse-deploy</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>org.awaitility</groupId>
      <artifactId>awaitility</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.code-intelligence</groupId>
      <artifactId>jazzer</artifactId>
      <scope>test</scope>
    </dependency>
    <dependency>
      <groupId>com.code-intelligence</groupId>
      <artifactId>jazzer-api</artifactId>
      <scope>test</scope>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <artifactId>maven-jar-plugin</artifactId>
        <configuration>
          <skipIfEmpty>true</skipIfEmpty>
        </configuration>
      </plugin>
      <plugin>
        <artifactId>maven-failsafe-plugin</artifactId>
        <configuration>
          <classesDirectory>${project.build.outputDirectory}</classesDirectory>
          <argLine>-XX:+UseSerialGC -XX:TieredStopAtLevel=1</argLine>
          <!-- Each class has labs of its own, and spends much of its time waiting on them. -->
          <forkCount>2</forkCount>
          <systemPropertyVariables>
            <copse.home>${project.basedir}/../deploy/target/copse</copse.home>
          </systemPropertyVariables>
        </configuration>
        <executions>
          <execution>
            <goals>
              <goal>integration-test</goal>
              <goal>verify</goal>
            </goals>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
