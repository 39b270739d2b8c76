using System.Globalization;
using System.Reflection;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace Delphi.IntegrationTests.Model.Payloads;

/// <summary>
/// Sends values of random types through real steps. <c>DELPHI_TEST_SEEDS</c> sets how many seeds it tries, and
/// <c>DELPHI_TEST_FIRST_SEED</c> where they begin, which repeats a failure from the seed in its message.
/// </summary>
public sealed class ValuePropertyTests
{
    private const int DefaultSeeds = 120;
    private const int SeedsPerHost = 60;

    [Fact]
    public async Task A_value_of_any_shape_arrives_equal_or_is_reported_and_never_changes_in_silence()
    {
        var seeds = Enumerable.Range(Setting("DELPHI_TEST_FIRST_SEED", 0), Setting("DELPHI_TEST_SEEDS", DefaultSeeds));
        foreach (var batch in seeds.Chunk(SeedsPerHost))
        {
            // The compiler's two modes give accessors and constructors different code.
            var types = Array.ConvertAll(batch, seed => new RandomTypes(seed));
            var (debug, release) = (Compile(types, batch, OptimizationLevel.Debug), Compile(types, batch, OptimizationLevel.Release));
            var trials = batch.Zip(types, (seed, each) => Trial.Of(seed, each, IsDebug(seed) ? debug : release)).ToList();
            await using var engine = await Engine.StartAsync([.. trials.Select(trial => trial.Workflow)]);

            var faults = await Task.WhenAll(trials.Select(trial => trial.FindFaultAsync(engine)));

            Assert.True(faults.All(fault => fault is null), string.Join("\n\n", faults.OfType<string>().Take(5)));
        }
    }

    private static int Setting(string name, int otherwise) =>
        Environment.GetEnvironmentVariable(name) is { Length: > 0 } text ? int.Parse(text, CultureInfo.InvariantCulture) : otherwise;

    private static bool IsDebug(int seed) => seed % 4 < 2;

    private static Assembly Compile(RandomTypes[] types, int[] seeds, OptimizationLevel level)
    {
        var sources = types.Where((_, at) => IsDebug(seeds[at]) == (level == OptimizationLevel.Debug)).Select(each => each.Source);
        var compilation = CSharpCompilation.Create(
            $"Random{Guid.NewGuid():N}",
            [CSharpSyntaxTree.ParseText(string.Join('\n', sources.Prepend(RandomTypes.Preamble)), new(LanguageVersion.Preview))],
            Directory.GetFiles(Path.GetDirectoryName(typeof(object).Assembly.Location)!, "System.*.dll")
                .Where(file => !file.Contains("Native", StringComparison.Ordinal)).Select(file => MetadataReference.CreateFromFile(file)),
            new(OutputKind.DynamicallyLinkedLibrary, optimizationLevel: level));
        using var image = new MemoryStream();
        var errors = compilation.Emit(image).Diagnostics.Where(each => each.Severity == DiagnosticSeverity.Error).Take(3)
            .Select(each => $"{each}\n{each.Location.SourceTree!.GetText().Lines.GetLineFromPosition(each.Location.SourceSpan.Start)}").ToList();
        Assert.True(errors is [], string.Join('\n', errors));
        return Assembly.Load(image.ToArray());
    }

    private abstract class Trial
    {
        public abstract Workflow Workflow { get; }

        public static Trial Of(int seed, RandomTypes types, Assembly compiled)
        {
            var make = compiled.GetType(types.Maker)!.GetMethod("Make")!;
            return (Trial)Activator.CreateInstance(typeof(Trial<>).MakeGenericType(make.ReturnType), seed, types, make)!;
        }

        public abstract Task<string?> FindFaultAsync(Engine engine);
    }

    private sealed class Trial<T>(int seed, RandomTypes types, MethodInfo maker) : Trial
    {
        private readonly Func<T> _make = maker.CreateDelegate<Func<T>>();

        public override Workflow Workflow => field ??= seed % 3 == 0
            ? new Flow<T, string>(input => input.Then("see", Dump.Of), name: types.Maker)
            : new Flow<int, string>(n => n.Then("make", _ => _make()).Then("see", Dump.Of), name: types.Maker);

        public override async Task<string?> FindFaultAsync(Engine engine)
        {
            string? arrived = null, refusal = null;
            try
            {
                arrived = Workflow is Flow<T, string> started
                    ? await engine.RunAsync(started, _make())
                    : await engine.RunAsync((Flow<int, string>)Workflow, 0);
            }
            catch (Exception error) when (error is DelphiValidationException or RunFailedException or InvalidOperationException)
            {
                refusal = error.Message;
            }

            var sent = Dump.Of(_make());
            var warning = engine.Logs.Lines.FirstOrDefault(
                line => line.Contains("arrive whole", StringComparison.Ordinal) && line.Contains(types.Maker, StringComparison.Ordinal));
            var fault = !types.MayLose && (refusal ?? warning) is { } complaint ? $"A value that can be restored got: {complaint}"
                : arrived != sent && (refusal ?? warning) is null ? "The value changed in silence."
                : null;
            return fault is null ? null : $"Seed {seed}: {fault}\nSent:    {sent}\nArrived: {arrived}\n{types.Source}";
        }
    }
}
