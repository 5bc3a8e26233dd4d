package main

const (
	inPolicy = "ace/policy"
	inClient = "ace/client"
	inFiles  = "cmd/internal/atomicfile"
)

// toolFaults lie outside the cryptography: in policies, files and the gateway's client.
var toolFaults = []fault{
	{"a row of totals is a sender", inPolicy, "case isTotal(name):", "case false:", test{inPolicy, "TestRowsAndColumnsThatAreNoRoles"}},
	{"a scalar is written as JSON", "group", "return nil, errScalarJSON", `return []byte("{}"), nil`, test{"group", "TestScalarRefusesJSON"}},
	{"a replaced file loses its ACL", inFiles, `"system.posix_acl_access", "system.nfs4_acl"`, `"system.nfs4_acl"`, test{inFiles, "TestReplaceKeepsTheACL"}},
	{"a parcel replaces a file", inClient + "/internal/inbox", "unix.RENAME_NOREPLACE", "0", test{inClient, "TestATakenNameKeepsEveryVersion"}},
	{"an old key sends", inClient, "case id.generation != generation:", "case false:", test{inClient, "TestNothingIsSentThatWouldBeRejected"}},
}
