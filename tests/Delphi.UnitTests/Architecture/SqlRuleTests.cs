using System.Text.RegularExpressions;

namespace Delphi.UnitTests.Architecture;

/// <summary>A table belongs to the layer, or the feature, whose migration creates it. Anybody may read it.</summary>
public sealed partial class SqlRuleTests
{
    // Up to the table's name, past any quotes and joins of C# strings.
    private const string Change =
        @"\b(?:INSERT\s+INTO|UPDATE|DELETE\s+FROM|MERGE\s+INTO|COPY|TRUNCATE|(?:ALTER|DROP)\s+TABLE)\s+(?:(?:TABLE|IF EXISTS|ONLY)\s+)*[\s\\""+$]*";

    private static readonly SourceFile[] SinceVersion1 = [.. SourceFile.All.Where(file => !file.Path.Contains("_0001_", StringComparison.Ordinal))];

    [Fact]
    public void Only_its_owner_changes_a_table() => Findings.AssertNone(ChangesByOthers(SourceFile.All));

    [Theory]
    [InlineData("UPDATE delphi.runs SET input = $2")]
    [InlineData("insert into\n  delphi.history")]
    [InlineData("DELETE FROM delphi.events")]
    [InlineData("SELECT delphi.renew_leases($1)")]
    [InlineData("SELECT DELPHI.RENEW_LEASES ($1)")]
    [InlineData("UPDATE ONLY delphi.runs SET input = $2")]
    [InlineData("TRUNCATE TABLE delphi.history")]
    [InlineData("ALTER TABLE delphi.runs ADD COLUMN note text")]
    [InlineData("DROP TABLE IF EXISTS delphi.payloads")]
    [InlineData("DELETE FROM \"delphi\".\"queue\"")]
    [InlineData("\"DELETE FROM \" +\n  \"delphi.queue\"")]
    [InlineData("UPDATE delphi.{table} SET input = $2")]
    [InlineData("UPDATE {table} SET input = $2")]
    public void The_check_finds_a_change_from_elsewhere(string sql) =>
        Assert.Single(ChangesByOthers([.. SourceFile.All, SourceFile.InCore("Features/Actions/A.cs", sql)]));

    [Fact]
    public void Locks_and_lanes_go_by_their_names() => Findings.AssertNone(
        from file in SinceVersion1
        where file.Path != "Store/Sql/AdvisoryLocks.cs"
        from number in BareNumber().Matches(file.Text)
        select $"{file}: {number.Value}");

    [Theory]
    [InlineData("lane=4")]
    [InlineData("q.lane != 99")]
    [InlineData("lane not in (0, 1)")]
    [InlineData("lane::int > 1")]
    [InlineData("1 < q.lane")]
    [InlineData("lane = ANY (ARRAY[4, 5])")]
    [InlineData("lane = ANY ('{4,5}')")]
    [InlineData("lane BETWEEN {Lane.High} AND 6")]
    [InlineData("(Lane)4")]
    [InlineData("pg_advisory_xact_lock( -7, 0)")]
    [InlineData("PG_ADVISORY_LOCK (7)")]
    public void The_check_finds_a_bare_number(string text) => Assert.Matches(BareNumber(), text);

    [Fact]
    public void Every_name_in_a_migration_stands_for_a_number() =>
        Assert.DoesNotMatch(@"\{(Lane|AdvisoryLocks)\.", DelphiSchema.TenantScript + DelphiSchema.PlatformScript);

    private static List<string> ChangesByOthers(SourceFile[] files)
    {
        var tables = files.SelectMany(file => CreatedTable().Matches(file.Text), (file, table) => (table.Groups[1].Value, OwnerOf(file)))
            .ToDictionary();

        // Calling a function that changes a table counts as changing it, except that any migration may ask for an index.
        var functions = files.SelectMany(file => CreatedFunction().Matches(file.Text))
            .Where(function => function.Groups[1].Value != "add_index")
            .SelectMany(function => Changed().Matches(function.Value), (function, table) => (Name: function.Groups[1].Value, table.Groups[1].Value))
            .ToLookup(each => each.Name, each => each.Value);
        return
        [
            .. from file in files
               let direct = Changed().Matches(file.Text).Select(change => change.Groups[1].Value.ToLowerInvariant())
               let called = Called().Matches(file.Text).SelectMany(call => functions[call.Groups[1].Value.ToLowerInvariant()])
               from table in direct.Union(called)
               where tables[table] != OwnerOf(file)
               select $"{file} changes delphi.{table}, which belongs to {tables[table]}",

            // The election has a table in each kind of database, and both are Tenancy's.
            .. from file in files
               where file.Path != "Tenancy/Deploys/ElectionTable.cs" && ChangedWithoutName().IsMatch(file.Text)
               select $"{file} changes a table that it does not name",
        ];
    }

    private static string OwnerOf(SourceFile file) => file switch
    {
        { Project: "Delphi.Core", Folders: ["Features", var feature, ..] } => feature,
        { Project: "Delphi.Core", Folders: [var layer, ..] } => layer,
        _ => file.Project,
    };

    [GeneratedRegex(@"CREATE TABLE (?:IF NOT EXISTS )?delphi\.(\w+)")]
    private static partial Regex CreatedTable();

    [GeneratedRegex(@"CREATE (?:OR REPLACE )?FUNCTION delphi\.(\w+).*?\$\$.*?\$\$", RegexOptions.Singleline)]
    private static partial Regex CreatedFunction();

    [GeneratedRegex(Change + @"delphi[\\""]*\.[\\""]*(\w+)", RegexOptions.IgnoreCase)]
    private static partial Regex Changed();

    [GeneratedRegex(Change + @"(?:delphi\.)?\{")]
    private static partial Regex ChangedWithoutName();

    [GeneratedRegex(@"delphi\.(\w+)\s*\(", RegexOptions.IgnoreCase)]
    private static partial Regex Called();

    [GeneratedRegex(
        """
        \b168436\d{4}\b
        | advisory_\w*lock\w*\s*\(\s*-?\d
        | \b(lane|p_lanes\[\w+\])(::\w+|\s\+\s0)?\s*(!?=|<>|<=?|>=?|(NOT\s+)?(IN|BETWEEN(\s+\S+\s+AND)?))\s*(ANY|ALL|ARRAY|[\s(\['{])*\d
        | (?<![\w$])\d+\s*(!?=|<>|<=?|>=?)\s*(\w+\.)?lane\b
        | \(Lane\)\s*\d
        """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace)]
    private static partial Regex BareNumber();
}
