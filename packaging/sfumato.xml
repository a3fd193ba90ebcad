<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-openvdb">
    <comment>OpenVDB volume</comment>
    <glob pattern="*.vdb"/>
    <magic><match type="little32" offset="0" value="0x56444220"/></magic>
  </mime-type>
</mime-info>
