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
  </dependencies>
</project>
