using System.Text.Json;

namespace Delphi.Authoring.Steps;

internal static class DefaultName
{
    /// <summary><c>ChargeCardStep</c> becomes <c>charge_card</c>.</summary>
    public static string Of(Type type, string suffix)
    {
        var name = type.Name.Split('`')[0];
        var stem = name.Length > suffix.Length && name.EndsWith(suffix, StringComparison.Ordinal) ? name[..^suffix.Length] : name;
        return JsonNamingPolicy.SnakeCaseLower.ConvertName(stem);
    }
}
