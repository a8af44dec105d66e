apiVersion: v2
name: lowtide
description: Tells each edge cache what to hold next.
type: application
version: 0.1.0
appVersion: "0.1.0"
keywords: [cache, cdn, edge]
