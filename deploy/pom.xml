<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>copse</groupId>
    <artifactId>copse</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>copse-deploy</artifactId>
  <description>Launchers, unit, package, image and dashboards</description>

  <dependencies>
    <dependency>
      <groupId>copse</groupId>
      <artifactId>copse-agent</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>copse</groupId>
      <artifactId>copse-cli</artifactId>
      <version>${project.version}</version>
    </dependency>
  </dependencies>

  <build>
    <plugins>
      <plugin>
        <groupId>org.codehaus.mojo</groupId>
        <artifactId>exec-maven-plugin</artifactId>
        <version>3.6.4</version>
        <executions>
          <execution>
            <id>installation</id>
            <phase>package</phase>
            <goals><goal>exec</goal></goals>
            <configuration>
              <executable>${project.basedir}/scripts/assemble</executable>
              <arguments><classpath/></arguments>
            </configuration>
          </execution>
        </executions>
      </plugin>
    </plugins>
  </build>
</project>
