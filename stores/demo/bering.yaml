# A bibliography spread over three stores.
stores:
  catalog:
    kind: sqlite
    path: catalog.db
    predicates: [paper, title, year, venue, person, name]
  graph:
    kind: oxigraph
    path: graph
    predicates: [wrote, cites]
  subjects:
    kind: oxigraph
    path: subjects
    predicates: [subject, label, broader, topic]

rules: [rules.dlgp]
schema: schema.graphql
examples: examples.graphql

# Anyone may read. An admin can try the row policy with the headers
#   Bering-Role: author
#   Bering-Claims: {"name": "Moshe Vardi"}
access:
  anonymous: visitor
  roles:
    visitor: {}
    author:
      rows:
        # The author's own papers, and those that go back to one of them by any chain of citations.
        paper:
          - '?(Paper) :- name(Author, $name), wrote(Author, Paper).'
          - '?(Paper) :- name(Author, $name), wrote(Author, Own), influenced(Own, Paper).'

# What the console opens on.
dashboard:
  - title: Papers
    view: number
    query: '?(Paper) :- paper(Paper).'
  - title: Authors
    view: number
    query: '?(Author) :- wrote(Author, _).'
  - title: Citations
    view: number
    query: '?(Paper, Cited) :- cites(Paper, Cited).'
  - title: Papers that go back to Codd
    view: number
    query: '?(Paper) :- influenced(codd70, Paper).'
  - title: Papers by subject, inherited ones too
    view: chart
    query: |
      SELECT ?subject (COUNT(?paper) AS ?papers)
      WHERE { ?paper <about> ?s . ?s <label> ?subject }
      GROUP BY ?subject ORDER BY DESC(?papers) ?subject LIMIT 8
  - title: Citations of papers on the chase
    view: graph
    query: '?(Paper, Cited) :- cites(Paper, Cited), topic(Cited, chase).'
  - title: Who wrote on ontologies, from three stores
    view: table
    query: |
      ?(Author, Year, Title) :-
        label(S, "Ontologies"), about(P, S),
        wrote(A, P),
        name(A, Author), year(P, Year), title(P, Title).
  - title: Most cited
    view: table
    query: |
      SELECT ?Title ?Year (COUNT(?citing) AS ?Citations)
      WHERE { ?citing <cites> ?paper . ?paper <title> ?Title ; <year> ?Year }
      GROUP BY ?Title ?Year ORDER BY DESC(?Citations) ?Year LIMIT 6
