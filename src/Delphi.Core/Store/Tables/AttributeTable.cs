using System.Text.Json;
using Delphi.Model.State;

namespace Delphi.Store.Tables;

/// <summary>The names and values that runs can be found by.</summary>
internal static class AttributeTable
{
    /// <summary>SQL for those of the run <c>r</c>, which <see cref="Parse"/> reads.</summary>
    public const string OfRun = "(SELECT json_object_agg(a.name, a.value ORDER BY a.name)::text FROM delphi.attributes a WHERE a.run_id = r.id)";

    public static Dictionary<string, string>? Parse(string? json) =>
        json is null ? null : JsonSerializer.Deserialize<Dictionary<string, string>>(json);

    /// <summary>The arguments of <c>delphi.set_attributes</c> that follow the refused runs.</summary>
    public static object[] Columns(List<(Guid Run, string Name, string? Value)> rows) =>
    [
        rows.Select(row => row.Run).ToArray(),
        rows.Select(row => row.Name).ToArray(),
        rows.Select(row => row.Value).ToArray(),
        rows.Select(row => RunAttribute.HashOf(row.Value ?? "")).ToArray(),
    ];
}
