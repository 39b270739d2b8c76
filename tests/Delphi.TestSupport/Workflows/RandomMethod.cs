namespace Delphi.TestSupport.Workflows;

/// <summary>An async workflow whose input is the seed of its program. Each value depends on all before it, so any divergence shows.</summary>
/// <param name="effect">Is told of each step and rollback that runs, with the run's seed.</param>
/// <param name="dependsOnTiming">Whether programs may depend on the time, on signals, and on the order in which their calls end.</param>
internal sealed class RandomMethod(Action<int, string> effect, bool dependsOnTiming) : AsyncWorkflow<int, int>
{
    public static readonly Signal<int> Red = new("red");
    public static readonly Signal<int> Blue = new("blue");
    public static readonly Request<int, int> Ask = new("ask");
    public static readonly State<int> Latest = new("latest");

    private delegate Task<int> Part(int value);

    protected override Task<int> RunAsync(int seed, WorkflowContext flow) =>
        new Writer(new(seed), flow, text => effect(seed, text), dependsOnTiming).Sequence(depth: 4, inLoop: false)(seed);

    private static int Mix(int first, long second) => (int)((((long)first * 31) + second) % 1_000_003);

    public sealed class Child : Workflow<int, int>
    {
        protected override Node<int> Define(Node<int> input) => input.Then("next", n => n + 1);
    }

    private sealed class Writer(Random random, WorkflowContext flow, Action<string> effect, bool dependsOnTiming)
    {
        private int _names;
        private int _ticks;

        public Part Sequence(int depth, bool inLoop)
        {
            var parts = Parts(random.Next(1, 4), () => depth == 0 || random.Next(3) == 0 ? Call(inLoop) : Compound(depth - 1, inLoop));
            return async value =>
            {
                foreach (var part in parts)
                {
                    value = await part(value);
                }

                return value;
            };
        }

        private static Part[] Parts(int count, Func<Part> write) => [.. Enumerable.Range(0, count).Select(_ => write())];

        // Where order may show, names are shared, so that their counts do too.
        private string Name(string kind) => $"{kind}{(dependsOnTiming ? random.Next(2) : ++_names)}";

        private Part Call(bool inLoop)
        {
            var (name, wait) = (Name("step"), TimeSpan.FromMinutes(random.Next(1, 60)));
            return random.Next(dependsOnTiming ? 17 : 9) switch
            {
                < 3 => value => flow.StepAsync(name, () => Do(name, value)),
                < 5 => value => flow.StepAsync(
                    name, _ => Task.FromResult(Do(name, value)), rollback: (output, _) => Task.FromResult(Do($"undo {name}", output))),
                5 => value => flow.StepAsync(name, () => value % 5 == 0 ? throw new NonRetryableException($"{value}") : Do(name, value)),
                6 => value => flow.StepAsync(name, () => Do(name, value), step => step.Transactional()),
                7 => value => flow.Child<Child>($"child of {name}").RunAsync(value),
                8 => value => flow.RaceAsync(flow.WaitForAsync(new Signal<int>("never")), flow.StepAsync(name, () => Do(name, value))),
                9 => value => ThenAsync(flow.SleepAsync(wait), () => Mix(value, flow.Now.Ticks)),
                10 => async value => Mix(value, (await flow.WaitForAsync(Red, wait)).Or(-1)),
                11 => async value => Mix(value, await flow.RaceAsync(flow.WaitForAsync(Red), flow.WaitForAsync(Blue))),
                12 => async value => Mix(value, (await flow.AskAsync<int>("question", $"{value}?", wait)).Or(-1)),
                13 => async value => Reply(await flow.WaitForAsync(Ask), value),
                14 => value => Task.FromResult(Mix(Mix(value, flow.Random.Next()), flow.NewGuid().ToByteArray()[0])),
                15 => value => Task.FromResult(Mix(value, flow.Patched(name) ? 1 : 0)),

                // A pass must not change the method's variables.
                _ => value => Task.FromResult(inLoop ? value : Mix(value, ++_ticks)),
            };
        }

        private Part Compound(int depth, bool inLoop)
        {
            var kind = random.Next(dependsOnTiming ? 8 : 6);
            var (name, count) = (Name($"part{kind}"), random.Next(1, 4));
            var passes = depth == 0 && !inLoop && dependsOnTiming && random.Next(10) == 0 ? 110 : count;
            var parts = Parts(2, () => Sequence(depth, inLoop || kind == 5));
            var (first, second) = (parts[0], parts[1]);
            return kind switch
            {
                0 => value => value % 2 == 0 ? first(value) : second(value),
                1 => async value => (await Task.WhenAll(first(value), second(value + 1))).Aggregate(0, (sum, each) => Mix(sum, each)),
                2 => value => CatchAsync(first, second, value),
                3 => value => FinallyAsync(first, second, value),
                4 => async value =>
                    (await flow.ForEachAsync(
                        name, Enumerable.Range(0, count), item => CatchAsync(first, second, value + item), concurrency: 2)).Sum(),
                5 => async value => (await flow.LoopAsync(name, (Pass: 1, Value: value), async state =>
                {
                    var next = (state.Pass + 1, await first(state.Value));
                    flow.Set(Latest, next.Item2);
                    return state.Pass == passes ? flow.Break(next) : next;
                })).Value,
                6 => value => flow.RaceAsync(flow.ScopeAsync(name, () => first(value)), flow.ScopeAsync(name, () => second(value))),
                _ => value => FirstThenAllAsync(first(value), second(value)),
            };
        }

        // Which of several failures comes first depends on timing, so only then may the failure's text be used.
        private async Task<int> CatchAsync(Part body, Part handler, int value)
        {
            try
            {
                return await body(value);
            }
            catch (StepFailedException failed)
            {
                return await handler(dependsOnTiming ? Mix(value, failed.Message.Sum(letter => letter)) : value + 1);
            }
        }

        private static async Task<int> FinallyAsync(Part body, Part cleanUp, int value)
        {
            try
            {
                return await body(value);
            }
            finally
            {
                await cleanUp(value);
            }
        }

        private static async Task<int> FirstThenAllAsync(params Task<int>[] tasks) =>
            Mix(Array.IndexOf(tasks, await Task.WhenAny(tasks)), (await Task.WhenAll(tasks)).Sum());

        private static async Task<int> ThenAsync(Task task, Func<int> then)
        {
            await task;
            return then();
        }

        private int Reply(ReceivedRequest<int, int> request, int value)
        {
            request.Reply(value);
            flow.Set(Latest, value);
            return Mix(value, request.Data);
        }

        private int Do(string name, int value)
        {
            effect($"{name}({value})");
            return Mix(value, 7);
        }
    }
}
