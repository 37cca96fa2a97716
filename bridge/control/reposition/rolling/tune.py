import os

T = dict(
    steps=8,
    horizon=2.0,
    lead=1.0,
    near=3,
    early=0.0,
    rounds=2,
    radius=0.33,
    reach=1.0,
    fine=3,
    prune=0.5,
    damp=0.5,
    movecost=1.0,
    spread=1.0,
    noise=1.0,
    lock=0,
    thr=0.5,
)
T.update(eval(os.environ.get("RT", "{}")))
