<?xml version="1.0" encoding="UTF-8"?>
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <parent>
    <groupId>copse</groupId>
    <artifactId>copse</artifactId>
    <version>0.1.0</version>
  </parent>
  <artifactId>copse-lab</artifactId>
  <description>Testbeds of real agents</description>

  <dependencies>
    <dependency>
      <groupId>copse</groupId>
      <artifactId>copse-core</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>copse</groupId>
      <artifactId>copse-topology</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>copse</groupId>
      <artifactId>copse-agent</artifactId>
      <version>${project.version}</version>
    </dependency>
    <dependency>
      <groupId>com.fasterxml.jackson.core</groupId>
      <artifactId>jackson-databind</artifactId>
    </dependency>
    <dependency>
      <groupId>com.fasterxml.jackson.datatype</groupId>
      <artifactId>jackson-datatype-jdk8</artifactId>
    </dependency>
  </dependencies>

  <build>
    <resources>
      <resource>
        <directory>src/main/resources</directory>
      </resource>
      <resource>
        <directory>../examples</directory>
        <includes><include>europe.gml</include></includes>
        <targetPath>copse/lab</targetPath>
      </resource>
    </resources>
  </build>
</project>
