<?xml version="1.0" encoding="UTF-8"?>
<!-- In this version of the schema Karaf leaves service requirements alone, so the disk storage stays a choice. -->
<features xmlns="http://karaf.apache.org/xmlns/features/v1.2.1" name="coppice-${project.version}">
  <feature name="coppice-ds" version="${project.version}" description="Declarative Services, unless the container has them">
    <bundle dependency="true">mvn:org.osgi/org.osgi.util.function/1.2.0</bundle>
    <bundle dependency="true">mvn:org.osgi/org.osgi.util.promise/1.3.0</bundle>
    <bundle dependency="true">mvn:org.osgi/org.osgi.service.component/1.5.1</bundle>
    <bundle dependency="true">mvn:org.apache.felix/org.apache.felix.scr/${scr.version}</bundle>
  </feature>

  <feature name="coppice-cycle" version="${project.version}" description="CycleManager">
    <feature>coppice-ds</feature>
    <bundle>mvn:dev.coppice/coppice-cycle/${project.version}</bundle>
  </feature>

  <feature name="coppice-prefetch" version="${project.version}" description="PrefetchService">
    <feature>coppice-ds</feature>
    <bundle>mvn:dev.coppice/coppice-prefetch/${project.version}</bundle>
  </feature>

  <feature name="coppice-metadata" version="${project.version}" description="MetaObjectRegistry">
    <feature>coppice-ds</feature>
    <bundle>mvn:dev.coppice/coppice-metadata/${project.version}</bundle>
  </feature>

  <feature name="coppice-mvcc" version="${project.version}" description="LockManager, and the store with its memory storage">
    <feature>coppice-cycle</feature>
    <feature>coppice-prefetch</feature>
    <bundle>mvn:dev.coppice/coppice-mvcc/${project.version}</bundle>
  </feature>

  <feature name="coppice-store" version="${project.version}" description="The store on disk">
    <feature>coppice-mvcc</feature>
    <bundle>mvn:dev.coppice/coppice-disk/${project.version}</bundle>
  </feature>

  <feature name="coppice-query" version="${project.version}" description="Queries, indexes, views, functions, procedures and triggers">
    <feature>coppice-mvcc</feature>
    <feature>coppice-metadata</feature>
    <bundle dependency="true">mvn:org.apache.commons/commons-jexl3/${jexl.version}</bundle>
    <bundle>mvn:dev.coppice/coppice-query/${project.version}</bundle>
  </feature>

  <feature name="coppice-cluster" version="${project.version}" description="The store and locks on PostgreSQL">
    <feature>coppice-mvcc</feature>
    <feature>coppice-metadata</feature>
    <bundle dependency="true">mvn:org.postgresql/postgresql/${postgresql.version}</bundle>
    <bundle dependency="true">mvn:com.zaxxer/HikariCP/${hikari.version}</bundle>
    <bundle>mvn:dev.coppice/coppice-cluster/${project.version}</bundle>
  </feature>

  <feature name="coppice-shell" version="${project.version}" description="The commands, with import and export">
    <!-- Viewers read. All that changes data or settings, touches a file, or holds something that others may have to wait for
         is for admins, and so is a command that is not listed. With append, an upgrade adds lines and keeps an operator's. -->
    <config name="org.apache.karaf.command.acl.coppice" append="true">
      completion = viewer, admin
      help = viewer, admin
      status = viewer, admin
      # With at most one key and no value, config only reads. The first and last dots match the brackets around the words.
      config[/.(--json,.)?[-A-Za-z.]*(,.--json)?./] = viewer, admin
      config = admin
      load = admin
      * = admin
    </config>
    <config name="org.apache.karaf.command.acl.cycle" append="true">
      stats = viewer, admin
      pump = admin
      * = admin
    </config>
    <config name="org.apache.karaf.command.acl.lock" append="true">
      list = viewer, admin
      * = admin
    </config>
    <config name="org.apache.karaf.command.acl.meta" append="true">
      deps = viewer, admin
      list = viewer, admin
      locks = viewer, admin
      alter = admin
      create = admin
      drop = admin
      kill = admin
      * = admin
    </config>
    <config name="org.apache.karaf.command.acl.prefetch" append="true">
      stats = viewer, admin
      * = admin
    </config>
    <config name="org.apache.karaf.command.acl.query" append="true">
      select = viewer, admin
      call = admin
      close = admin
      prepare = admin
      run = admin
      * = admin
    </config>
    <config name="org.apache.karaf.command.acl.store" append="true">
      check = viewer, admin
      count = viewer, admin
      get = viewer, admin
      ls = viewer, admin
      tree = viewer, admin
      use = viewer, admin
      add = admin
      backup = admin
      compact = admin
      expire = admin
      export = admin
      import = admin
      mv = admin
      next = admin
      put = admin
      restore = admin
      rm = admin
      salvage = admin
      * = admin
    </config>
    <config name="org.apache.karaf.command.acl.tx" append="true">
      list = viewer, admin
      begin = admin
      commit = admin
      kill = admin
      rollback = admin
      savepoint = admin
      use = admin
      * = admin
    </config>
    <feature>coppice-query</feature>
    <bundle dependency="true">mvn:com.fasterxml.jackson.core/jackson-core/${jackson.version}</bundle>
    <bundle dependency="true">mvn:de.siegmar/fastcsv/${fastcsv.version}</bundle>
    <bundle>mvn:dev.coppice/coppice-transfer/${project.version}</bundle>
    <bundle>mvn:dev.coppice/coppice-shell/${project.version}</bundle>
  </feature>

  <feature name="coppice-monitor" version="${project.version}" description="JMX figures and health checks">
    <config name="jmx.acl.dev.coppice" append="true">
      get* = viewer, admin
      is* = viewer, admin
      * = admin
    </config>
    <feature>coppice-query</feature>
    <bundle dependency="true">mvn:org.apache.felix/org.apache.felix.healthcheck.api/2.0.4</bundle>
    <bundle>mvn:dev.coppice/coppice-monitor/${project.version}</bundle>
  </feature>

  <feature name="coppice-console" version="${project.version}" description="A page in the web console, which you install beside it">
    <feature>coppice-query</feature>
    <bundle dependency="true">mvn:com.fasterxml.jackson.core/jackson-core/${jackson.version}</bundle>
    <bundle>mvn:dev.coppice/coppice-console/${project.version}</bundle>
  </feature>
</features>
