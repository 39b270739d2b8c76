namespace Delphi.IntegrationTests.Model.Payloads;

/// <summary>Writes the C# of a few types that hold one another, and of one value, from a seed.</summary>
internal sealed class RandomTypes
{
    public const string Preamble = """
        using System; using System.Collections; using System.Collections.Concurrent; using System.Collections.Frozen;
        using System.Collections.Generic; using System.Collections.Immutable; using System.Collections.ObjectModel;
        using System.Globalization; using System.Linq; using System.Net; using System.Numerics; using System.Text;
        public enum Colour { Red, Green }
        [Flags] public enum Rights { None = 0, Read = 1, Write = 2 }
        public interface IShape;
        public record Square(int Side) : IShape;
        public record Tile(int Side, string Glaze) : Square(Side);
        public class Page : List<int> { public int Total { get; set; } }
        """;

    // Each is a type, then its values. A # stands for a number.
    private static readonly string[][] Whole =
    [
        ["int", "#", "int.MinValue"], ["long?", "#L", "null"], ["string", "\"s#\"", "\"\\0 é 😀 \\uFFFD\"", "null"], ["bool", "true"],
        ["char", "'é'"], ["decimal", "#.10m", "0.00m"], ["double", "#.1", "double.NaN", "double.NegativeInfinity", "-0.0"],
        ["float", "#.1f", "float.PositiveInfinity"], ["Half", "(Half)#.5", "Half.NaN"], ["Int128", "Int128.MaxValue - #"],
        ["BigInteger", "BigInteger.Pow(#, 40)"], ["Complex", "new Complex(#, -1)"], ["Vector3", "new Vector3(#, 2, 3)"],
        ["Quaternion", "new Quaternion(#, 2, 3, 4)"], ["Matrix3x2", "Matrix3x2.CreateScale(#)"], ["Colour", "Colour.Green", "(Colour)#"],
        ["Rights", "Rights.Read | Rights.Write", "(Rights)#"], ["Guid", "new Guid(#, 1, 1, new byte[8])"],
        ["DateTime", "new DateTime(#, DateTimeKind.Utc)", "new DateTime(2027, 1, 2).AddTicks(#)",
            "new DateTime(2027, 1, 2, 3, 4, 5, DateTimeKind.Local)"],
        ["DateTimeOffset", "new DateTimeOffset(2027, 1, 2, 3, 4, 5, TimeSpan.FromMinutes(#))"], ["TimeSpan", "TimeSpan.FromTicks(-#)"],
        ["DateOnly", "DateOnly.FromDayNumber(#)"], ["TimeOnly", "new TimeOnly(#)"], ["Uri", "new Uri(\"urn:order:#\")"],
        ["Version", "new Version(1, #)"], ["IPAddress", "IPAddress.Loopback", "IPAddress.Parse(\"192.0.2.#\")"],
        ["IPEndPoint", "new IPEndPoint(IPAddress.IPv6Loopback, #)"], ["TimeZoneInfo", "TimeZoneInfo.Utc"],
        ["CultureInfo", "CultureInfo.InvariantCulture"], ["Range", "1..^#"], ["Index", "^#"], ["Rune", "new Rune(0x1F600 + #)"],
        ["StringBuilder", "new StringBuilder(\"b#\")"], ["BitArray", "new BitArray(new[] { # })"], ["byte[]", "new byte[] { #, 0 }"],
        ["Memory<int>", "new[] { #, 2 }.AsMemory()"], ["int[,]", "new[,] { { #, 2, 3 }, { 4, 5, 6 } }"],
        ["PriorityQueue<string, int>", "new PriorityQueue<string, int>([(\"a\", #), (\"b\", 50)])"], ["Square", "new Square(#)"],
        ["HashSet<int>", "new HashSet<int> { #, 200 }"], ["IReadOnlySet<int>", "new HashSet<int> { #, 200 }"],
        ["SortedSet<int>", "new SortedSet<int> { 200, # }"], ["ImmutableHashSet<string>", "ImmutableHashSet.Create(\"a\", \"#\")"],
        ["FrozenSet<int>", "new[] { #, 200 }.ToFrozenSet()"],
    ];

    private static readonly string[][] Doubtful =
    [
        ["string", "\"cut \\uD83D\""], ["char", "'\\uDC00'"], ["object", "#", "\"text\"", "new Square(#)", "null"],
        ["IShape", "new Square(#)", "null"], ["Square", "new Tile(#, \"blue\")"], ["Page", "new Page { Total = # }"],
        ["List<int>", "new Page { Total = # }"], ["Func<int>", "() => #"],
        ["HashSet<string>", "new HashSet<string>(StringComparer.OrdinalIgnoreCase) { \"a\" }"], ["int[,]", "new int[0, #]"],
        ["IDictionary<string, int>", "new Dictionary<string, int>(StringComparer.OrdinalIgnoreCase) { [\"a\"] = # }"],
        ["SortedSet<int>", "new SortedSet<int>(Comparer<int>.Create((a, b) => b - a)) { #, 200 }"], ["Exception", "new TimeoutException(\"#\")"],
        ["Dictionary<Square, int>", "new Dictionary<Square, int> { [new(#)] = 1 }"],
        ["Dictionary<string, int>", "new Dictionary<string, int> { [\"\\uD800\"] = # }"],
    ];

    // A type and its value, around items of type $ that are %1 and %2.
    private static readonly (string Type, string Value)[] Holders =
    [
        ("List<$>", "new List<$> { %1, %2 }"), ("$[]", "Enumerable.ToArray<$>([%1, %2])"), ("IReadOnlyList<$>", "new List<$> { %1 }.AsReadOnly()"),
        ("IEnumerable<$>", "new List<$> { %1, %2 }.Select(each => each)"), ("Stack<$>", "new Stack<$>([%1, %2])"),
        ("Queue<$>", "new Queue<$>([%1, %2])"), ("ConcurrentStack<$>", "new ConcurrentStack<$>([%1, %2])"),
        ("ImmutableStack<$>", "ImmutableStack.Create<$>(%1, %2)"), ("ImmutableQueue<$>", "ImmutableQueue.Create<$>(%1, %2)"),
        ("ImmutableList<$>", "ImmutableList.Create<$>(%1, %2)"), ("LinkedList<$>", "new LinkedList<$>([%1, %2])"),
        ("ReadOnlyCollection<$>", "new ReadOnlyCollection<$>([%1, %2])"),
        ("Dictionary<string, $>", "new Dictionary<string, $> { [\"a\"] = %1, [\"A\"] = %2 }"), ("($, int)", "((($)(%1)), 7)"),
        ("ConcurrentDictionary<int, $>", "new ConcurrentDictionary<int, $> { [1] = %1, [99] = %2 }"), ("Tuple<int, $>", "new Tuple<int, $>(7, %1)"),
        ("ReadOnlyDictionary<int, $>", "new Dictionary<int, $> { [2] = %1, [1] = %2 }.AsReadOnly()"),
        ("KeyValuePair<int, $>", "new KeyValuePair<int, $>(7, %1)"),
    ];

    // A declaration of @ as a $, and how a constructor gives it the argument ?.
    private static readonly (string Declaration, string Store)[] ReadOnlyMembers =
    [
        ("public $ @ { get; }", "@ = ?;"), ("public $ @ { get; init; }", "@ = ?;"), ("public $ @ { get; private init; }", "@ = ?;"),
        ("public readonly $ @;", "@ = ?;"), ("private readonly $ _?; public $ @ => _?;", "_? = ?;"), ("public $ @ { get => field; }", "@ = ?;"),
    ];

    private static readonly (string Declaration, string Store)[] Members =
    [
        .. ReadOnlyMembers, ("public $ @ { get; set; }", "@ = ?;"), ("public $ @ { get; private set; }", "@ = ?;"), ("public $ @;", "@ = ?;"),
        ("public $ @ { get; internal set; }", "@ = ?;"), ("public $ @ { get; private set => field = value; }", "@ = ?;"),
        ("private $ _?; public $ @ { get { return _?; } private set { _? = value; } }", "@ = ?;"),
    ];

    private static readonly (string Declaration, string Store)[] HiddenMembers =
        [("private readonly $ _?;", "_? = ?;"), ("internal $ @ { get; }", "@ = ?;"), ("public $ @ { private get; init; }", "@ = ?;")];

    private readonly Random _random;
    private readonly List<string> _source = [];
    private readonly string _prefix;
    private int _names;

    public RandomTypes(int seed)
    {
        (_random, _prefix, MayLose) = (new(seed), $"Seed{seed}_", seed % 2 == 1);
        var root = Declare(depth: 0);
        _source.Add($"public static class {_prefix} {{ public static {root.Type} Make() => {root.Value()}; }}");
    }

    /// <summary>Every other seed uses only what must arrive whole.</summary>
    public bool MayLose { get; }

    /// <summary>The class whose <c>Make</c> gives the value. The names of all the seed's types begin with it.</summary>
    public string Maker => _prefix;

    public string Source => string.Join('\n', _source);

    private T Any<T>(params T[] choices) => choices[_random.Next(choices.Length)];

    private bool Loses() => MayLose && _random.Next(8) == 0;

    private Shape Pick(int depth)
    {
        switch (depth > 2 ? 0 : _random.Next(4))
        {
            case 2:
                var ((type, value), item) = (Any(Holders), Pick(depth + 1));
                return new(type.Replace("$", item.Type), () => value.Replace("$", item.Type).Replace("%1", item.Value()).Replace("%2", item.Value()));
            case 3:
                return Declare(depth + 1);
            default:
                var leaf = Any(Loses() ? Doubtful : Whole);
                return new(leaf[0], () => Any(leaf[1..]).Replace("#", $"{_random.Next(2, 100)}"));
        }
    }

    private Shape Declare(int depth)
    {
        var name = $"{_prefix}T{_names++}";
        var kind = Any("class", "class", "sealed class", "record", "struct", "readonly struct", "positional", "primary", "derived");
        var members = Enumerable.Range(0, _random.Next(1, 4)).Select(_ => MemberOf(kind, depth)).ToList();
        var (parameters, arguments) = (List(members, each => $"{each.Shape.Type} {each.Argument}"), List(members, each => each.Argument));
        var make = $"public static {name} Make({parameters}) => new({arguments});";
        var body = $"{string.Join(' ', members.Select(each => each.Declaration))} ";
        var stores = $"{{ {string.Join(' ', members.Select(each => each.Store))} }}";
        var constructors = Any(
            $"public {name}({parameters})", $"private {name}({parameters})", $"public {name}() {{ }} private {name}({parameters})",
            $"private {name}() {{ }} public {name}({parameters})", $"public {name}(Type a, Type b) {{ }} public {name}({parameters})");
        _source.Add(kind switch
        {
            "positional" => $"public {Any("record", "record struct", "readonly record struct")} {name}" +
                $"({List(members, each => $"{each.Shape.Type} {each.Name}")}) {{ {make} }}",
            "primary" => $"public {Any("class", "struct")} {name}({parameters}) {{ {make} " +
                $"{string.Join(' ', members.Select(each => $"public {each.Shape.Type} {each.Name} {Any("=>", "{ get; } =")} {each.Argument};"))} }}",
            "derived" => $"public abstract class {name}Base {{ {body} protected {name}Base() {{ }} protected {name}Base({parameters}) {stores} }} " +
                $"public class {name} : {name}Base {{ {make} {constructors} : base({arguments}) {{ }} }}",
            _ => $"public {kind} {name} {{ {body} {make} " +
                $"{(kind.EndsWith('t') ? constructors.Replace($"private {name}() {{ }}", "") : constructors)} {stores} }}",
        });
        return new(name, () => $"{name}.Make({List(members, each => each.Shape.Value())})");

        static string List(List<Member> members, Func<Member, string> print) => string.Join(", ", members.Select(print));
    }

    private Member MemberOf(string kind, int depth)
    {
        var (number, shape) = (_names++, Pick(depth));
        var (declaration, store) = Any(Loses() ? HiddenMembers : kind == "readonly struct" ? ReadOnlyMembers : Members);
        if (Loses())
        {
            (shape, store) = (new("int", () => "3"), store.Replace("= ?", "= ? * 2"));
        }
        else if (kind is "class" or "record" or "derived" && _random.Next(4) == 0)
        {
            var (item, initial) = (shape, Any("", shape.Value()));
            (var type, declaration, store) = Any(
                ("List<&>", "public $ @ { get; } = [^];", "@.Clear(); @.AddRange(?);"),
                ("IReadOnlyList<&>", "private readonly List<&> _? = [^]; public $ @ => _?.AsReadOnly();", "_? = [.. ?];"),
                ("IEnumerable<&>", "private readonly List<&> _? = [^]; public $ @ => _?;", "_? = [.. ?];"));
            shape = new(
                type.Replace("&", item.Type), () => $"new List<{item.Type}> {{ {Any("", item.Value(), $"{item.Value()}, {item.Value()}")} }}");
            return new($"M{number}", shape, Fill(declaration).Replace("&", item.Type).Replace("[^]", $"[{initial}]"), Fill(store));
        }

        return new($"M{number}", shape, Fill(declaration), Fill(store));

        string Fill(string text) => text.Replace("@", $"M{number}").Replace("?", $"m{number}").Replace("$", shape.Type);
    }

    private sealed record Shape(string Type, Func<string> Value);

    private sealed record Member(string Name, Shape Shape, string Declaration, string Store)
    {
        public string Argument => Name.ToLowerInvariant();
    }
}
