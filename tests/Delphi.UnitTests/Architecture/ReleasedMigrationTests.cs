using System.Security.Cryptography;
using System.Text;
using Delphi.FunctionsHost.Publishing;
using Delphi.Store.Migrations;

namespace Delphi.UnitTests.Architecture;

/// <summary>A database that has a version never runs its files again, so a change to one, or one more, would reach only new databases.</summary>
public sealed class ReleasedMigrationTests
{
    private static readonly string[] Released = ["indexes.sql", "_0001_", "_0002_"];

    [Fact]
    public void Released_migrations_stay_byte_for_byte() => Assert.Equal(
        File.ReadAllLines(Path.Join(Repository.Root, "tests/Delphi.UnitTests/Architecture/released-migrations.txt")),
        SqlFiles.Names.Where(name => Released.Any(name.Contains)).Order(StringComparer.Ordinal).Select(name => $"{name} {HashOf(name)}"));

    // Names of lanes and locks are replaced first, so their numbers are held too.
    private static string HashOf(string name) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(SqlFiles.Read(name).ReplaceLineEndings("\n"))))[..16];
}
