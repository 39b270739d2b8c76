using System.Text;
using Delphi.Model.State;
using Delphi.Store.Sql;

namespace Delphi.Store.Migrations;

/// <summary>Reads the embedded SQL files. In them, <c>{Lane.Timers}</c> or <c>{AdvisoryLocks.Epoch}</c> stands for its number.</summary>
internal static class SqlFiles
{
    public static string[] Names => typeof(SqlFiles).Assembly.GetManifestResourceNames();

    public static string Read(string name)
    {
        using var reader = new StreamReader(typeof(SqlFiles).Assembly.GetManifestResourceStream(name)!);
        var sql = new StringBuilder(reader.ReadToEnd());
        foreach (var lane in Enum.GetValues<Lane>())
        {
            sql.Replace($"{{{nameof(Lane)}.{lane}}}", $"{lane:D}");
        }

        foreach (var kind in Enum.GetValues<LimitKind>())
        {
            sql.Replace($"{{{nameof(LimitKind)}.{kind}}}", $"{kind:D}");
        }

        foreach (var advisoryLock in typeof(AdvisoryLocks).GetFields())
        {
            sql.Replace($"{{{nameof(AdvisoryLocks)}.{advisoryLock.Name}}}", (string?)advisoryLock.GetRawConstantValue());
        }

        return sql.ToString();
    }
}
