using System.Reflection;
using System.Reflection.Emit;

namespace Delphi.Model.Payloads.Restoring;

/// <summary>What the constructors of a type and of its bases do, initializers included.</summary>
internal sealed class ConstructorCode
{
    private readonly Type _type;
    private readonly List<(ConstructorInfo Constructor, List<Instruction> Code)> _all = [];

    public ConstructorCode(Type type)
    {
        _type = type;
        for (var each = type; each is not null && each != typeof(object); each = each.BaseType)
        {
            _all.AddRange(DeclaredBy(each).Select(constructor => (constructor, Instruction.AllOf(constructor))));
        }
    }

    /// <summary>A type's own constructors, less the one with which a record is copied.</summary>
    public static IEnumerable<ConstructorInfo> DeclaredBy(Type type) =>
        type.GetConstructors(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
            .Where(constructor => constructor.GetParameters() is not [var only] || only.ParameterType != type);

    /// <summary>Whether a constructor, with those that it calls, gives a member the argument of its name and nothing else.</summary>
    public bool StoreArgumentIn(StoredMember member, ConstructorInfo? constructor)
    {
        List<ConstructorInfo> chain = [];
        for (var at = _all.FindIndex(each => each.Constructor == constructor); at >= 0 && !chain.Contains(_all[at].Constructor);)
        {
            var (current, code) = _all[at];
            if (code.Exists(Decides) || !PassesOnArguments(current, code))
            {
                return false;
            }

            chain.Add(current);
            at = _all.FindIndex(each => code.Exists(call => call.Code == OpCodes.Call && call.Names(each.Constructor)));
        }

        return StoresTo(member).Where(store => chain.Contains(store.Constructor)).ToList() is [var (by, steps, index)]
            && steps[index - 2].Argument == 0 && IsArgument(by, steps[index - 1], member.Name);
    }

    /// <summary>Whether any of them gives a member a value.</summary>
    public bool Initialize(StoredMember member) => StoresTo(member).Any();

    /// <summary>Whether a member may begin with a value that has more to it than JSON shows, such as a comparer or a subscriber.</summary>
    public bool Prepare(StoredMember member) => Use(member) || StoresTo(member).Any(store => store.Code[store.At - 1] switch
    {
        { Argument: > 0 } or { Member: MethodInfo { Name: nameof(Array.Empty) } } => false,
        { Member: ConstructorInfo { DeclaringType: { } made } constructor } when constructor.GetParameters() is [] =>
            made != member.Backing?.Field.FieldType && made.Definition() != typeof(List<>),
        var last => last.Code != OpCodes.Ldnull,
    });

    /// <summary>Whether a member begins with a value that is made for it, and so is shared with no other object.</summary>
    public bool Create(StoredMember member) => Initialize(member) && StoresTo(member).All(store => store.Code[store.At - 1].Code == OpCodes.Newobj);

    private static bool IsArgument(ConstructorInfo constructor, Instruction load, string? name) =>
        load.Argument is > 0 and var index && constructor.GetParameters()[index - 1].Name?.Equals(name, StringComparison.OrdinalIgnoreCase) == true;

    private bool Decides(Instruction each) => each.Code.FlowControl == FlowControl.Cond_Branch || each.Code == OpCodes.Starg_S
        || each.Code == OpCodes.Ldarga_S || (each.Member is MethodInfo { IsStatic: false, IsSpecialName: false } own && IsOwn(own));

    private bool Use(StoredMember member) => _all.Exists(each => each.Code.Exists(step =>
        (step.Code == OpCodes.Ldfld && step.Names(member.Backing?.Field)) || step.Names((member.Member as PropertyInfo)?.GetMethod)));

    private bool IsOwn(MemberInfo member) => member.DeclaringType!.IsAssignableFrom(_type);

    private bool PassesOnArguments(ConstructorInfo constructor, List<Instruction> code) => code.Index().All(each =>
        each.Item is not { Member: ConstructorInfo called } || each.Item.Code != OpCodes.Call || !IsOwn(called)
        || (called.GetParameters() is var wanted && each.Index >= wanted.Length
            && Array.TrueForAll(wanted, one => IsArgument(constructor, code[each.Index - wanted.Length + one.Position], one.Name))));

    private IEnumerable<(ConstructorInfo Constructor, List<Instruction> Code, int At)> StoresTo(StoredMember member) =>
        from each in _all
        from step in each.Code.Index()
        where (step.Item.Code == OpCodes.Stfld && step.Item.Names(member.Backing?.Field)) || step.Item.Names(member.Setter)
        select (each.Constructor, each.Code, step.Index);
}
