using System.Globalization;

namespace Delphi.Store.Sql;

/// <summary>Numbers the parameters of a statement that is put together from calls of Delphi's functions.</summary>
internal sealed class SqlCall
{
    private static readonly string[] Names =
        [.. Enumerable.Range(1, 100).Select(number => string.Create(CultureInfo.InvariantCulture, $"${number}"))];

    private readonly List<object?> _values = [];

    public object?[] Values => [.. _values];

    public string Parameter(object? value)
    {
        _values.Add(value);
        return Names[_values.Count - 1];
    }

    /// <param name="name">The function, without its schema.</param>
    /// <param name="values">Its arguments.</param>
    /// <param name="before">SQL for arguments that come before those.</param>
    public string Function(string name, object?[] values, params string[] before) =>
        $"delphi.{name}({string.Join(", ", before.Concat(values.Select(Parameter)))})";
}
