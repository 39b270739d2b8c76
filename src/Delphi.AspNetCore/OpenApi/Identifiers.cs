using System.Globalization;
using System.Text.Json;

namespace Delphi.AspNetCore.OpenApi;

/// <summary>Gives out names that a generator can make classes or methods of, each only once.</summary>
internal sealed class Identifiers
{
    // Some generators write a file for each name, perhaps where case is ignored.
    private readonly HashSet<string> _taken = new(StringComparer.OrdinalIgnoreCase);

    public static string Of(string text) => string.Concat(
        new string([.. text.Where(c => c != '\'').Select(c => char.IsAsciiLetterOrDigit(c) ? c : ' ')])
            .Split(' ', StringSplitOptions.RemoveEmptyEntries).Select(word => char.ToUpperInvariant(word[0]) + word[1..]));

    /// <summary><c>Page&lt;Question&gt;</c> is <c>QuestionPage</c>.</summary>
    public static string Of(Type type) => type.IsArray
        ? $"{Of(type.GetElementType()!)}Array"
        : string.Concat(type.GenericTypeArguments.Where(argument => argument != typeof(JsonElement)).Select(Of)) + Of(type.Name.Split('`')[0]);

    /// <summary>The wanted name if it is free, or else the other, with a number if need be.</summary>
    public string Take(string wanted, string otherwise) =>
        Enumerable.Range(2, int.MaxValue - 2).Select(n => string.Create(CultureInfo.InvariantCulture, $"{otherwise}{n}"))
            .Prepend(otherwise).Prepend(wanted).First(name => name is not "" && _taken.Add(name));
}
