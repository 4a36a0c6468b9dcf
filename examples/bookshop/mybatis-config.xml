<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE configuration PUBLIC "-//mybatis.org//DTD Config 3.0//EN" "https://mybatis.org/dtd/mybatis-3-config.dtd">
<configuration>
  <properties resource="bookshop.properties"/>
  <settings>
    <setting name="mapUnderscoreToCamelCase" value="true"/>
  </settings>
  <plugins>
    <plugin interceptor="./dist/sql-printer.js#SqlPrinter">
      <property name="indent" value="${log.indent}"/>
    </plugin>
  </plugins>
  <environments default="sqlite">
    <environment id="sqlite">
      <transactionManager type="JDBC"/>
      <dataSource type="POOLED">
        <property name="driver" value="@tybatis/driver-sqlite"/>
        <property name="url" value="${sqlite.url}"/>
      </dataSource>
    </environment>
    <environment id="pg">
      <transactionManager type="JDBC"/>
      <dataSource type="POOLED">
        <property name="driver" value="@tybatis/driver-pg"/>
        <property name="url" value="${env.TYBATIS_PG_URL:postgres://root@127.0.0.1:5432/test}"/>
      </dataSource>
    </environment>
    <environment id="mysql">
      <transactionManager type="JDBC"/>
      <dataSource type="POOLED">
        <property name="driver" value="@tybatis/driver-mysql"/>
        <property name="url" value="${env.TYBATIS_MYSQL_URL:mysql://root@127.0.0.1:3306/test}"/>
      </dataSource>
    </environment>
  </environments>
  <databaseIdProvider type="DB_VENDOR"/>
  <mappers>
    <mapper resource="mappers/*.xml"/>
  </mappers>
</configuration>
